//! Colours and line patterns. The colours are Okabe and Ito's, which colour-blind readers can tell apart.

/// Red, green and blue.
pub(crate) type Colour = (u8, u8, u8);

pub(crate) const BLUE: Colour = (0, 114, 178);
pub(crate) const VERMILION: Colour = (213, 94, 0);
pub(crate) const GREEN: Colour = (0, 158, 115);
pub(crate) const ORANGE: Colour = (230, 159, 0);
pub(crate) const PURPLE: Colour = (204, 121, 167);
pub(crate) const SKY: Colour = (86, 180, 233);
pub(crate) const INK: Colour = (34, 34, 34);
pub(crate) const GREY: Colour = (125, 125, 125);

/// Stands in for their yellow, which is too pale for a line on white.
const OLIVE: Colour = (153, 153, 51);

const SERIES: [Colour; 8] = [BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, OLIVE];

/// Lengths of dash and gap in pixels; empty for a solid line.
pub(crate) type Dash = &'static [(f64, f64)];

pub(crate) const DASHED: Dash = &[(6.0, 4.0)];
pub(crate) const DOTTED: Dash = &[(1.5, 3.0)];
const DASHES: [Dash; 4] = [&[], DASHED, DOTTED, &[(8.0, 3.0), (1.5, 3.0)]];

/// The look of one of several series. Colours repeat with a new pattern.
pub(crate) fn series(position: usize) -> (Colour, Dash) {
    let round = position / SERIES.len();
    (
        SERIES[position % SERIES.len()],
        DASHES[round % DASHES.len()],
    )
}

/// The colour of one of `count` ordered series, from dark to light along the viridis scale.
pub(crate) fn ordered(position: usize, count: usize) -> Colour {
    const STOPS: [Colour; 5] = [
        (68, 1, 84),
        (62, 74, 137),
        (38, 130, 142),
        (53, 183, 121),
        (180, 222, 44),
    ];
    let along = (STOPS.len() - 1) as f64 * position as f64 / (count.max(2) - 1) as f64;
    let stop = (along as usize).min(STOPS.len() - 2);
    let (from, to, share) = (STOPS[stop], STOPS[stop + 1], along - stop as f64);
    let mix = |a: u8, b: u8| (f64::from(a) * (1.0 - share) + f64::from(b) * share) as u8;
    (mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}

pub(super) fn hex((red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
