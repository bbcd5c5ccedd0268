//! Cuts a frame down to the tiles that differ from the frame before.
//!
//! A tile is known by a hash of the triangles that touch it, in their order. So a page need not say what it changed.

use std::collections::HashMap;
use std::ops::Range;

use egui::epaint::{ClippedPrimitive, ClippedShape, Mesh, Primitive, Vertex};
use egui::{Rect, Shape, TextureId, pos2};

/// A tile's side in pixels. Smaller tiles save few pixels, and take more calls to draw.
const TILE: usize = 32;

/// Columns and rows of tiles.
#[derive(Clone, PartialEq)]
struct Tiles([Range<usize>; 2]);

impl Tiles {
    fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own.start < other.end && other.start < own.end)
    }

    fn rows(&self, columns: usize) -> impl Iterator<Item = Range<usize>> {
        let Self([across, down]) = self;
        down.clone().map(move |row| row * columns + across.start..row * columns + across.end)
    }
}

struct Triangle {
    mesh: usize,
    corners: [u32; 3],
    tiles: Tiles,
}

#[derive(Default)]
pub struct Damage {
    /// In pixels, and the pixels to a point.
    screen: ([usize; 2], f32),
    hashes: Vec<u64>,
    /// How often each texture has been changed.
    versions: HashMap<TextureId, u64>,
}

impl Damage {
    pub fn change_texture(&mut self, texture: TextureId) {
        *self.versions.entry(texture).or_default() += 1;
    }

    pub fn free_texture(&mut self, texture: TextureId) {
        self.versions.remove(&texture);
    }

    /// What must be painted over the last frame to make this one. The frame must cover the screen opaquely.
    pub fn repair(
        &mut self,
        frame: &[ClippedPrimitive],
        pixels: [usize; 2],
        pixels_per_point: f32,
    ) -> Vec<ClippedShape> {
        if std::mem::replace(&mut self.screen, (pixels, pixels_per_point)) != self.screen {
            self.hashes.clear();
        }
        let meshes = frame.iter().filter_map(|clipped| match &clipped.primitive {
            Primitive::Mesh(mesh) => Some((clipped.clip_rect, mesh)),
            Primitive::Callback(_) => None,
        });
        let meshes: Vec<_> = meshes.collect();
        let (mut triangles, hashes) = self.survey(&meshes);
        let is_changed: Vec<bool> =
            (0..hashes.len()).map(|tile| self.hashes.get(tile) != Some(&hashes[tile])).collect();
        self.hashes = hashes;
        let columns = self.counts()[0];
        triangles.retain(|triangle| triangle.tiles.rows(columns).any(|row| is_changed[row].contains(&true)));

        let mut shapes = Vec::new();
        for tiles in rectangles(&is_changed, columns) {
            let inside: Vec<_> = triangles.iter().filter(|triangle| triangle.tiles.meets(&tiles)).collect();
            for run in inside.chunk_by(|one, other| one.mesh == other.mesh) {
                let (clip, whole) = meshes[run[0].mesh];
                let corners = run.iter().flat_map(|triangle| triangle.corners);
                let vertices: Vec<_> = corners.map(|corner| whole.vertices[corner as usize]).collect();
                let mesh =
                    Mesh { indices: (0..vertices.len() as u32).collect(), vertices, texture_id: whole.texture_id };
                shapes.push(ClippedShape { clip_rect: clip.intersect(self.area(&tiles)), shape: Shape::mesh(mesh) });
            }
        }
        shapes
    }

    fn counts(&self) -> [usize; 2] {
        self.screen.0.map(|pixels| pixels.div_ceil(TILE))
    }

    /// In points.
    fn area(&self, Tiles([across, down]): &Tiles) -> Rect {
        let points = |tiles: usize| (tiles * TILE) as f32 / self.screen.1;
        Rect::from_min_max(pos2(points(across.start), points(down.start)), pos2(points(across.end), points(down.end)))
    }

    /// The triangles that can be seen, and each tile's hash.
    fn survey(&self, meshes: &[(Rect, &Mesh)]) -> (Vec<Triangle>, Vec<u64>) {
        let ([columns, rows], scale) = (self.counts(), self.screen.1 / TILE as f32);
        let span = |from: f32, to: f32, count: usize| (from * scale) as usize..((to * scale) as usize + 1).min(count);
        let (mut triangles, mut hashes) = (Vec::new(), vec![0; columns * rows]);
        for (index, &(clip, mesh)) in meshes.iter().enumerate() {
            let (TextureId::Managed(texture) | TextureId::User(texture)) = mesh.texture_id;
            let version = self.versions.get(&mesh.texture_id).copied().unwrap_or_default();
            let setting =
                [version, bits(clip.min.x, clip.min.y), bits(clip.max.x, clip.max.y)].into_iter().fold(texture, mix);
            let of_vertices: Vec<u64> = mesh.vertices.iter().map(hash_of).collect();
            for &corners in mesh.indices.as_chunks::<3>().0 {
                let [a, b, c] = corners.map(|corner| mesh.vertices[corner as usize].pos);
                let Rect { min, max } = Rect::from_min_max(a.min(b).min(c), a.max(b).max(c)).intersect(clip);
                let tiles = Tiles([span(min.x, max.x, columns), span(min.y, max.y, rows)]);
                if min.x < max.x && min.y < max.y && !tiles.0.iter().any(Range::is_empty) {
                    let hash = corners.iter().fold(setting, |hash, &corner| mix(hash, of_vertices[corner as usize]));
                    for row in tiles.rows(columns) {
                        hashes[row].iter_mut().for_each(|tile| *tile = mix(*tile, hash));
                    }
                    triangles.push(Triangle { mesh: index, corners, tiles });
                }
            }
        }
        (triangles, hashes)
    }
}

/// The changed tiles as rectangles that do not overlap: runs within a row, joined where the next row has the same.
fn rectangles(is_changed: &[bool], columns: usize) -> Vec<Tiles> {
    let mut all: Vec<Tiles> = Vec::new();
    for (row, tiles) in is_changed.chunks(columns.max(1)).enumerate() {
        let mut end = 0;
        for run in tiles.chunk_by(|one, other| one == other) {
            end += run.len();
            let across = end - run.len()..end;
            match all.iter_mut().find(|above| above.0[0] == across && above.0[1].end == row) {
                _ if !run[0] => {}
                Some(above) => above.0[1].end += 1,
                None => all.push(Tiles([across, row..row + 1])),
            }
        }
    }
    all
}

fn bits(x: f32, y: f32) -> u64 {
    u64::from(x.to_bits()) << 32 | u64::from(y.to_bits())
}

/// A step of a multiplicative hash, by 2⁶⁴ over the golden ratio.
fn mix(hash: u64, word: u64) -> u64 {
    let product = (hash.rotate_left(23) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    product ^ (product >> 32)
}

fn hash_of(Vertex { pos, uv, color }: &Vertex) -> u64 {
    mix(mix(mix(1, bits(pos.x, pos.y)), bits(uv.x, uv.y)), u32::from_ne_bytes(color.to_array()).into())
}

#[cfg(test)]
mod tests {
    use egui::{Color32, vec2};

    use super::*;

    const PICTURE: TextureId = TextureId::Managed(5);

    /// A background, a picture within the tile at (4, 0), and a square of 4 points. A tile is 16 points.
    fn frame(square: [f32; 2]) -> Vec<ClippedPrimitive> {
        let parts =
            [([0.0; 2], 160.0, TextureId::default()), ([66.0, 2.0], 8.0, PICTURE), (square, 4.0, TextureId::default())];
        let part = |(at, side, texture): ([f32; 2], f32, TextureId)| {
            let mut mesh = Mesh::with_texture(texture);
            mesh.add_rect_with_uv(Rect::from_min_size(at.into(), vec2(side, side)), Rect::ZERO, Color32::RED);
            ClippedPrimitive { clip_rect: Rect::EVERYTHING, primitive: Primitive::Mesh(mesh) }
        };
        parts.map(part).into()
    }

    #[test]
    fn only_what_has_changed_is_painted_with_all_that_lies_under_it() {
        let mut damage = Damage::default();
        let painted = |damage: &mut Damage, square, pixels| -> Vec<[f32; 4]> {
            let clips = damage.repair(&frame(square), [pixels; 2], 2.0).into_iter().map(|shape| shape.clip_rect);
            clips.map(|clip| [clip.min.x, clip.min.y, clip.max.x, clip.max.y]).collect()
        };
        assert_eq!(painted(&mut damage, [20.0, 20.0], 320), [[0.0, 0.0, 160.0, 160.0]; 3]);
        assert!(painted(&mut damage, [20.0, 20.0], 320).is_empty());
        let (left, entered) = ([16.0, 16.0, 32.0, 32.0], [96.0, 32.0, 112.0, 64.0]);
        assert_eq!(painted(&mut damage, [100.0, 46.0], 320), [left, entered, entered]);
        damage.change_texture(PICTURE);
        assert_eq!(painted(&mut damage, [100.0, 46.0], 320), [[64.0, 0.0, 80.0, 16.0]; 2]);
        assert_eq!(painted(&mut damage, [100.0, 46.0], 319), [[0.0, 0.0, 160.0, 160.0]; 3]);
    }
}
