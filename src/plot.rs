//! What the plots share.

use plotters::chart::MeshStyle;
use plotters::coord::Shift;
use plotters::coord::ranged1d::Ranged;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

pub type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// From the left and from the top.
pub type Pixel = (i32, i32);

pub const FONT: &str = "sans-serif";
const KEY_ROW: i32 = 20;
const KEY_MARGIN: i32 = 30;
/// From the start of a key's entry to its text.
const KEY_STROKE: i32 = 48;
/// The width of a letter in the key, with room to spare in any sans-serif face.
const KEY_LETTER: i32 = 7;
/// Okabe and Ito's palette, which holds up under colour blindness.
const COLOURS: [(u8, u8, u8); 7] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (0, 0, 0),
];
/// A round, a square, a diamond and two triangles.
const MARKERS: [&[Pixel]; 5] = [
    &[(4, 0), (3, 3), (0, 4), (-3, 3), (-4, 0), (-3, -3), (0, -4), (3, -3)],
    &[(3, 3), (-3, 3), (-3, -3), (3, -3)],
    &[(5, 0), (0, 5), (-5, 0), (0, -5)],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(0, 5), (5, -4), (-5, -4)],
];
/// The lengths of a dash and of a gap, for the series past the palette.
const DASHES: [(i32, i32); 2] = [(8, 4), (2, 3)];

pub fn svg(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> String {
    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    // The backend fails only on files, and this is a string.
    let _ = root.fill(&WHITE).and_then(|()| draw(&root)).and_then(|()| root.present());
    drop(root);
    svg
}

/// A faint grid, with legible labels.
pub fn light<'m, 'a, 'b, X: Ranged, Y: Ranged, B: DrawingBackend>(
    mesh: &'m mut MeshStyle<'a, 'b, X, Y, B>,
) -> &'m mut MeshStyle<'a, 'b, X, Y, B> {
    mesh.label_style((FONT, 15)).light_line_style(TRANSPARENT).bold_line_style(BLACK.mix(0.1))
}

/// How the series with this number is drawn. No two of the first 105 look alike.
#[derive(Clone, Copy)]
pub struct Pen(pub usize);

impl Pen {
    pub fn style(self) -> ShapeStyle {
        let (red, green, blue) = COLOURS[self.0 % COLOURS.len()];
        RGBColor(red, green, blue).stroke_width(2)
    }

    pub fn line(self, area: &Area, points: Vec<Pixel>) -> Drawn {
        match (self.0 / COLOURS.len() % (DASHES.len() + 1)).checked_sub(1).map(|kind| DASHES[kind])
        {
            Some((dash, gap)) => {
                area.draw(&DashedPathElement::new(points, dash, gap, self.style()))
            }
            None => area.draw(&PathElement::new(points, self.style())),
        }
    }

    pub fn marker(self, area: &Area, (x, y): Pixel, is_hollow: bool) -> Drawn {
        let corners =
            Vec::from_iter(MARKERS[self.0 % MARKERS.len()].iter().map(|it| (x + it.0, y + it.1)));
        let fill = if is_hollow { WHITE.filled() } else { self.style().filled() };
        area.draw(&Polygon::new(corners.clone(), fill))?;
        area.draw(&PathElement::new(
            [&corners[..], &corners[..2]].concat(),
            self.style().stroke_width(1),
        ))
    }

    /// A vertical bar with caps.
    pub fn bar(self, area: &Area, [(x, low), (_, high)]: [Pixel; 2]) -> Drawn {
        let path = [(x - 3, low), (x + 3, low), (x, low), (x, high), (x - 3, high), (x + 3, high)];
        area.draw(&PathElement::new(path, self.style().stroke_width(1)))
    }

    pub fn cross(self, area: &Area, centre: Pixel) -> Drawn {
        area.draw(&Cross::new(centre, 6, self.style()))
    }
}

/// What stands below the panels: notes, and then the name of each series beside its stroke.
pub struct Key {
    pub notes: Vec<String>,
    pub names: Vec<String>,
    /// The least width.
    pub width: u32,
}

impl Key {
    /// Names each series by the parts in which it differs from some other. The rest is said once.
    pub fn new(series: &[Vec<String>], width: u32) -> Self {
        let is_shared =
            |part: &&String| series.len() > 1 && series.iter().all(|it| it.contains(part));
        let join = |parts: Vec<&String>| Vec::from_iter(parts.into_iter().cloned()).join(", ");
        let own =
            |parts: &Vec<String>| join(parts.iter().filter(|part| !is_shared(part)).collect());
        let shared = join(series.iter().take(1).flatten().filter(is_shared).collect());
        let notes = Vec::from_iter((!shared.is_empty()).then_some(shared));
        Self { notes, names: series.iter().map(own).collect(), width }
    }

    fn widest(texts: &[String]) -> i32 {
        KEY_LETTER * texts.iter().map(|text| text.chars().count() as i32).max().unwrap_or(0)
    }

    fn column_width(&self) -> i32 {
        KEY_STROKE + Self::widest(&self.names) + KEY_MARGIN
    }

    fn columns(&self) -> usize {
        ((self.width as i32 - KEY_MARGIN) / self.column_width()).max(1) as usize
    }

    /// It is wider than was asked for, if some text needs that.
    pub fn size(&self) -> (u32, u32) {
        let rows = self.notes.len() + self.names.len().div_ceil(self.columns());
        let width = KEY_MARGIN + self.column_width().max(Self::widest(&self.notes) + KEY_MARGIN);
        (self.width.max(width as u32), (KEY_ROW * rows as i32 + KEY_ROW / 2) as u32)
    }

    pub fn draw(&self, area: &Area) -> Drawn {
        let middle_of = |row: usize| KEY_ROW / 2 + KEY_ROW * row as i32;
        let text = |text: &str, (x, y): Pixel| area.draw(&Text::new(text, (x, y - 5), (FONT, 15)));
        for (row, name) in self.names.chunks(self.columns()).enumerate() {
            for (column, name) in name.iter().enumerate() {
                let pen = Pen(row * self.columns() + column);
                let x = KEY_MARGIN + self.column_width() * column as i32;
                let y = middle_of(row);
                pen.line(area, vec![(x, y), (x + KEY_STROKE - 8, y)])?;
                pen.marker(area, (x + KEY_STROKE / 2 - 4, y), false)?;
                text(name, (x + KEY_STROKE, y))?;
            }
        }
        let rows = self.names.len().div_ceil(self.columns())..;
        self.notes
            .iter()
            .zip(rows)
            .try_for_each(|(note, row)| text(note, (KEY_MARGIN, middle_of(row))))
    }
}
