//! What the name of a column or an attribute says of its values.
//!
//! A name is read word by word. So `dist_err` is never taken for a length, nor `dist_min` for an
//! exact one.

use std::sync::LazyLock;

use hashbrown::HashMap;

/// What a name says of its values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// `dist`, and nothing more.
    Length,
    /// `Distance (nm)`.
    DescribedLength,
    Lower,
    Upper,
    /// AMPL's `c`, which is the length if nothing else is.
    Cost,
    /// The same, after a cost.
    Weight,
    /// `real_dist`, with a word that is not known. It is the length if it has no rival.
    QualifiedLength,
    /// It may be a length or something else, as `cutoff` and `d2` may.
    Unclear,
    /// It describes a length, as `dist_err` does.
    OfLength,
    /// It is no length, as `score` is not.
    Other,
    Unknown,
}

/// What one word of a name says.
#[derive(Clone, Copy, PartialEq)]
enum Term {
    Length,
    Cost,
    Weight,
    Lower,
    Upper,
    /// It makes a bound of either kind, or a square.
    Unsettling,
    /// A unit, or another word that leaves a length a length.
    Harmless,
    Other,
    Unknown,
}

const LONGEST_WORD: usize = 12;
const VOCABULARY: [(Term, &str); 8] = [
    (
        Term::Length,
        "d dist dists distance distances distancia distância distncia distanz distanza len length lengths",
    ),
    (Term::Cost, "c"),
    (Term::Weight, "weight"),
    (Term::Lower, "l lb lo low lower lwr lol min minimum"),
    (Term::Upper, "u ub up hi high upper upr upl max maximum"),
    (Term::Unsettling, "bound bounds bnd limit lim cutoff 2 ²"),
    (
        Term::Harmless,
        "a å aa ang angstrom angstroms ångström ngstrm pm nm um µm mm cm m km meters metres ft mi in \
         unit units i j ij uv of edge bond pair atom ca cb 3d euclidean exact true measured observed obs \
         exp calc value",
    ),
    (
        Term::Other,
        "err error errors sd std stdev stddev sigma dev deviation var variance tol tolerance \
         uncertainty noise sq squared score scores rank ranking prob probability confidence plddt \
         pae unnamed id key index type kind class label flag count time timestamp",
    ),
];

impl Term {
    fn known(word: &str) -> Option<Self> {
        static KINDS: LazyLock<HashMap<&str, Term>> = LazyLock::new(|| {
            let words = |&(kind, list): &(Term, &'static str)| {
                list.split(' ').map(move |word| (word, kind))
            };
            VOCABULARY.iter().flat_map(words).collect()
        });
        KINDS.get(word).copied()
    }

    /// One word, or two that are run together, as in `dmin`.
    fn parse(word: &str) -> [Self; 2] {
        let halves = |at| {
            let (first, second) = word.split_at_checked(at)?;
            let pair = [Self::known(first)?, Self::known(second)?];
            // Single letters spell too many other words, such as `um` and `al`.
            let is_stem = matches!(pair[0], Self::Length | Self::Cost);
            (first.len() > 1 && (is_stem || second.len() > 1) || is_stem && second != "a")
                .then_some(pair)
        };
        let has_stem = word.starts_with("dist") || word.starts_with("length");
        Self::known(word)
            .map(|kind| [kind; 2])
            .or_else(|| (1..word.len().min(LONGEST_WORD)).find_map(halves))
            .unwrap_or([if has_stem { Self::Length } else { Self::Unknown }, Self::Unknown])
    }
}

/// In lower case. A capital or a digit after a small letter starts a word.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in name.chars().filter(|&letter| letter != char::REPLACEMENT_CHARACTER) {
        if previous.is_lowercase() && !letter.is_lowercase() || !letter.is_alphanumeric() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().filter(|letter| letter.is_alphanumeric()));
        previous = letter;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

impl Role {
    pub fn of(name: &str) -> Self {
        let words = words(name);
        let kinds = Vec::from_iter(words.iter().flat_map(|word| Term::parse(word)));
        let has = |kind| kinds.contains(&kind);
        let is_length = has(Term::Length);
        let is_bound = has(Term::Lower) || has(Term::Upper);
        let is_letter = |word: &String| word.len() == 1;
        match () {
            _ if is_length && (has(Term::Other) || has(Term::Weight)) => Self::OfLength,
            _ if has(Term::Other) => Self::Other,
            // On its own, `l` may as well be a length, and `u` an end.
            _ if !is_length && !has(Term::Cost) && words.iter().all(is_letter) => Self::Unknown,
            _ if has(Term::Unknown) && !is_length && !is_bound => Self::Unknown,
            _ if has(Term::Unknown) && !is_bound && !has(Term::Unsettling) => Self::QualifiedLength,
            _ if has(Term::Unknown) || has(Term::Lower) && has(Term::Upper) => Self::Unclear,
            _ if has(Term::Lower) => Self::Lower,
            _ if has(Term::Upper) => Self::Upper,
            _ if has(Term::Unsettling) => Self::Unclear,
            _ if is_length && has(Term::Harmless) => Self::DescribedLength,
            _ if is_length => Self::Length,
            _ if has(Term::Weight) => Self::Weight,
            _ if has(Term::Cost) && !has(Term::Harmless) => Self::Cost,
            _ => Self::Unknown,
        }
    }

    pub fn concerns_length(self) -> bool {
        !matches!(self, Self::Other | Self::Unknown)
    }
}
