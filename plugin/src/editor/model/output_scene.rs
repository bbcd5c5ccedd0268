//! The output's scene: the input's, taken to where the filters in use send it.
//!
//! Locate cannot be asked, since the fixed filters leave a source with cues that belong to no one direction, and it
//! would find two.

use std::sync::LazyLock;

use earspan_design::Microphones;
use earspan_dsp::Settings;
use earspan_dsp::direction::Direction;
use earspan_locate::{GRID, LATERAL_CELLS, MAP_RANGE, cell_of_lateral, grid_direction, lateral_of_cell};

use super::effect::Effect;
use crate::analysis::{CONE_STEPS, HISTORY, Row, Scene, Source};

/// Neighbouring cells that land farther apart than this have been parted by Move, and not stretched by Expand.
const LONGEST_STRETCH: f32 = 10.0;

/// Each cell of the map, as a lateral cell and a step around its cone.
static CELLS: LazyLock<Vec<(f32, f32)>> = LazyLock::new(|| {
    let place = |direction: Direction| {
        (cell_of_lateral(direction.lateral()), direction.polar().rem_euclid(360.0) / 360.0 * CONE_STEPS as f32)
    };
    (0..GRID[0] * GRID[1]).map(grid_direction).map(place).collect()
});

/// Brings the output's sources, heat and history up to date with the input's.
pub fn update(output: &mut Scene, input: &Scene, microphones: &Microphones, effect: &Effect, settings: &Settings) {
    output.sources.clear();
    output.heat.fill(0.0);
    for source in &input.sources {
        let lateral = source.direction.lateral();
        let Some(went) = effect.destination(lateral, settings) else { continue };
        let mut sent = Source { direction: Direction::from_interaural(went, source.direction.polar()), ..*source };
        // Only a head's recording has the cues for behind.
        if *microphones != Microphones::Ears && source.direction.0[0] < 0.0 {
            sent.direction = Direction::from_degrees(went, 0.0);
            sent.cone.rotate_left(CONE_STEPS / 2);
        }
        add_heat(&mut output.heat, &sent, brightness(effect.gain(lateral, settings)));
        output.sources.push(sent);
    }

    // The past stays where it was sent at the time.
    let new_rows = input.rows.checked_sub(output.rows).map_or(HISTORY, |count| HISTORY.min(count as usize));
    let route = |cell: usize| {
        let lateral = lateral_of_cell(cell as f32);
        effect.destination(lateral, settings).map(|went| (cell_of_lateral(went), effect.gain(lateral, settings)))
    };
    let routes: [_; LATERAL_CELLS] = std::array::from_fn(route);
    input.history.range(..new_rows).rev().for_each(|row| output.push_row(send_row(row, &routes)));
    output.rows = input.rows;
    output.is_held = input.is_held;
    output.revision += 1;
}

/// A source that is lowered by 20 dB is drawn about half as bright.
fn brightness(gain: f32) -> f32 {
    gain.powf(0.3).min(1.0)
}

/// Across its cone, a source's heat falls off as Locate's likelihood does.
fn add_heat(heat: &mut [f32], source: &Source, brightness: f32) {
    let middle = cell_of_lateral(source.direction.lateral());
    for (heat, &(cell, step)) in heat.iter_mut().zip(CELLS.iter()).filter(|(_, (cell, _))| (cell - middle).abs() < 30.0)
    {
        let across = (1.0 - 5.0 * (0.1 * ((cell - middle) / 3.0).powi(2)).ln_1p() / MAP_RANGE).max(0.0).powi(3);
        let [before, after] = [0, 1].map(|next| source.cone[(step as usize + next) % CONE_STEPS]);
        *heat = heat.max(brightness * source.glow() * across * egui::lerp(before..=after, step.fract()));
    }
}

/// `routes` has each cell's destination and gain.
fn send_row(row: &Row, routes: &[Option<(f32, f32)>; LATERAL_CELLS]) -> Row {
    let mut sent = [0.0f32; LATERAL_CELLS];
    for (cell, route) in routes.iter().enumerate() {
        let Some((to, gain)) = *route else { continue };
        let next = routes.get(cell + 1).copied().flatten().map(|(next, _)| next);
        let end = next.filter(|next| (next - to).abs() < LONGEST_STRETCH).unwrap_or(to);
        let [first, last] = [to.min(end), to.max(end)].map(|it| (it.round() as usize).min(LATERAL_CELLS - 1));
        sent[first..=last].iter_mut().for_each(|sent| *sent = sent.max(gain * row[cell]));
    }
    sent
}
