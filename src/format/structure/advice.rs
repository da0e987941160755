//! Why a structure has no backbone, and which other atoms would give it one.

use std::ops::Range;

use super::repeat::NUCLEIC_BACKBONE;
use super::sites::{Chain, Site, Sites};
use crate::error::{Error, error};
use crate::format::options::ReadOptions;
use crate::instance::backbone::BACKBONE;
use crate::instance::{median, squared_distance};

/// The atoms of the shortest trace that can be counted.
const SHORTEST_TRACE: usize = 3;

/// C-alphas in a row lie 3.8 Å apart, so a usual step outside these is in other units.
const ALPHA_STEPS: Range<f64> = 0.5..20.0;

/// `unsure` residues were left out for their confidence.
pub fn no_backbone(sites: &Sites, options: &ReadOptions, unsure: usize) -> Error {
    let is_wanted = |chain: &Chain| sites.is_wanted(chain, options);
    if sites.chains.is_empty() && sites.has_spheres {
        return error!(
            NoBackbone,
            "there are no atoms, only the spheres of a coarse-grained model"
        );
    }
    if sites.chains.is_empty() {
        return error!(NoBackbone, "there are no atom records; is the file truncated?");
    }
    if let Some(least) = options.min_plddt.filter(|_| unsure > 0) {
        return match sites.highest_confidence() {
            highest if highest.is_nan() => {
                error!(NoBackbone, "no atom has a B-factor, which is where a pLDDT would be")
            }
            highest => error!(
                NoBackbone,
                "no fragment is left without the {unsure} residues whose pLDDT is below {least}; the highest is {highest:.1}"
            ),
        };
    }
    let is_alpha_carbon = |site: &&Site| {
        sites.is_alpha_carbon(site) && site.in_polymer && is_wanted(sites.chain(site))
    };
    let trace = Vec::from_iter(sites.list.iter().filter(is_alpha_carbon).map(|site| site.point));
    let steps = trace.windows(2).map(|pair| squared_distance(&pair[0], &pair[1]).sqrt());
    if let Some(step) =
        median(steps).filter(|it| trace.len() >= SHORTEST_TRACE && !ALPHA_STEPS.contains(it))
    {
        let unit = if step < 1.0 { "nanometres" } else { "picometres" };
        return error!(
            NoBackbone,
            "most C-alphas lie {step:.2} apart, not 3.8; if the coordinates are in {unit}, scale them to ångströms"
        );
    }
    let scope = match &options.chains[..] {
        [] => String::new(),
        ids => format!(" in chain {}", ids.join(" or ")),
    };
    let names = match &options.atoms[..] {
        [] => BACKBONE.to_vec(),
        names => names.iter().map(String::as_str).collect(),
    };
    let fault = match &names[..] {
        [others @ .., last] if !others.is_empty() => {
            let others = others.join(", ");
            error!(NoBackbone, "no two bonded residues{scope} have the atoms {others} and {last}")
        }
        _ => error!(NoBackbone, "no three residues in a row{scope} have the atom {}", names[0]),
    };
    match other_backbone(sites, trace.len(), is_wanted).filter(|(_, atoms)| *atoms != names) {
        Some((what, atoms)) => {
            let atoms = atoms.join(",");
            let quote = if atoms.contains('\'') { "\"" } else { "" };
            fault.advise(
                format!("for {what}, choose the atoms {atoms}"),
                format!("for {what}, use --atoms {quote}{atoms}{quote}"),
            )
        }
        None => fault,
    }
}

fn other_backbone(
    sites: &Sites,
    alpha_carbons: usize,
    is_wanted: impl Fn(&Chain) -> bool,
) -> Option<(&'static str, &'static [&'static str])> {
    let mut chains = sites.chains.iter().filter(|chain| is_wanted(chain));
    // Lipids have phosphorus too, but many other atoms.
    let is_trace = |chain: &Chain| chain.phosphates >= SHORTEST_TRACE.max(chain.atoms / 2);
    if chains.clone().any(Chain::is_nucleic_acid) {
        Some(("a nucleic acid", &NUCLEIC_BACKBONE))
    } else if alpha_carbons >= SHORTEST_TRACE {
        Some(("a C-alpha trace", &["CA"]))
    } else {
        chains.any(is_trace).then_some(("a phosphorus trace", &["P"]))
    }
}
