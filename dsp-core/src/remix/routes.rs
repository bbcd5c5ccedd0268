//! Where the sources of each direction are sent in this hop.

use super::Remix;
use crate::analyse::scene::Scene;
use crate::expand::warp::Magnification;
use crate::sources::layout::{Layout, SLOTS};
use crate::tables::{DIRECTIONS, SteeringTables, direction_degrees, direction_index};

/// In a room, some of each talker's bins are taken for another's and go that one's way, which draws the talkers
/// together. So a route is lengthened by this much of how it departs from the others that are sounding. With none,
/// talkers get 0.8 of their change of delay; more would overshoot in the bins that are theirs alone.
const ROOM_EMPHASIS: f32 = 0.7;

/// Likewise, some of a moved seat's sound stays behind with the others, and draws it back by about this share of its way.
const ROOM_OVERSHOOT: f32 = 0.12;

/// A source's way, between positions among the directions.
#[derive(Clone, Copy, Default)]
pub(crate) struct Route {
    pub from: f32,
    pub to: f32,
    /// From 0 to 1: whether a source is there to be sent.
    pub presence: f32,
}

/// A source's way through the fixed filters, which is longer in their band than above it.
#[derive(Clone, Copy, Default)]
struct FixedRoute {
    /// Where it is above the band, and where it is within.
    above: f32,
    within: f32,
    /// Where Shift and Yaw send it from each.
    heard_above: f32,
    heard_within: f32,
    presence: f32,
}

/// Which route is asked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Path {
    /// From the recording to the ears: through Move, Follow, Shift and Yaw.
    Followed,
    /// From where the fixed filters leave a source to where Shift and Yaw send it.
    Fixed,
}

/// The index of the source that Move has taken, after those of the directions.
pub(crate) const MOVED: usize = DIRECTIONS;
/// The sources that have a part of their own follow it.
pub(crate) const FIRST_SLOT: usize = MOVED + 1;
const ROUTES: usize = FIRST_SLOT + SLOTS;

pub(crate) struct Routes {
    followed: [Route; ROUTES],
    fixed: [FixedRoute; ROUTES],
    /// Move's own route, which lies ahead of the fixed filters.
    pub moved: Route,
}

impl Routes {
    pub fn new(
        tables: &SteeringTables,
        scene: &Scene,
        layout: &Layout,
        remix: &Remix,
        has_whole_sources: bool,
    ) -> Self {
        let route = |from: f32, to: f32| Route { from, to, presence: scene.presence[from.round() as usize] };
        let in_focus = (0..DIRECTIONS).map(|index| (index, layout.focus.share(direction_degrees(index as f32)) + 1e-9));
        let mut moved = route(scene.centre(in_focus), direction_index(remix.move_to));
        let focused = layout.taken().map(|(_, source)| (layout.focus.share(source.degrees), source.degrees));
        let (shares, sum) = focused.fold((0.0, 0.0), |(shares, sum), (share, at)| (shares + share, sum + share * at));
        if shares > 0.0 && has_whole_sources {
            let (from, to) = (sum / shares, remix.move_to);
            let to = to + ROOM_OVERSHOOT * scene.wetness * (to - from);
            moved = Route { from: direction_index(from), to: direction_index(to), presence: 1.0 };
        }
        let mut routes = Self { followed: [moved; ROUTES], fixed: [FixedRoute::default(); ROUTES], moved };
        if remix.following == 0.0 && !remix.moves_after_expand() {
            return routes;
        }
        for (index, still) in routes.followed[..DIRECTIONS].iter_mut().enumerate() {
            let from = scene.centre_near(index);
            *still = route(from, from);
        }
        for (still, source) in routes.followed[FIRST_SLOT..].iter_mut().zip(layout.sources) {
            let from = direction_index(source.map_or(0.0, |source| source.degrees));
            *still = Route { from, to: from, presence: 1.0 };
        }
        let warp = |index: f32, of_sine: fn(&Magnification, f32) -> f32| {
            let below = (index as usize).min(DIRECTIONS - 2);
            direction_index(match &tables.curve {
                Some(curve) => curve[below] + (index - below as f32) * (curve[below + 1] - curve[below]),
                None => of_sine(&remix.magnification, direction_degrees(index).to_radians().sin()).asin().to_degrees(),
            })
        };
        let (owners, moved_seat) =
            (layout.owners(), layout.taken().find(|(_, it)| layout.focus.share(it.degrees) > 0.5));
        let seats: [Option<usize>; ROUTES] = std::array::from_fn(|route| match route {
            ..DIRECTIONS => layout.sources[owners[route]?]?.seat,
            MOVED => moved_seat?.1.seat,
            _ => layout.sources[route - FIRST_SLOT]?.seat,
        });
        let heard =
            |route: usize, index: f32| direction_index(remix.after_expand(seats[route], direction_degrees(index)));
        if remix.following < 1.0 {
            routes.fixed = std::array::from_fn(|route| {
                let Route { to: above, presence, .. } = routes.followed[route];
                let within = above + remix.expanding * (warp(above, Magnification::apply) - above);
                FixedRoute {
                    above,
                    within,
                    heard_above: heard(route, above),
                    heard_within: heard(route, within),
                    presence,
                }
            });
        }
        if remix.following > 0.0 {
            routes.followed.iter_mut().for_each(|route| route.to = warp(route.to, Magnification::lens));
            emphasise(&mut routes.followed[..DIRECTIONS], &scene.fast, ROOM_EMPHASIS * scene.wetness);
            if remix.moves_after_expand() {
                routes.followed.iter_mut().enumerate().for_each(|(index, route)| route.to = heard(index, route.to));
            }
        }
        routes
    }

    /// The route of a direction's sources, of [`MOVED`] or of a seat, where the fixed filters carry out a share of their warp.
    #[inline(always)]
    pub fn get(&self, path: Path, index: usize, fixed_share: f32) -> Route {
        if path == Path::Followed {
            return self.followed[index];
        }
        let FixedRoute { above, within, heard_above, heard_within, presence } = self.fixed[index];
        let between = |above: f32, within: f32| above + fixed_share * (within - above);
        Route { from: between(above, within), to: between(heard_above, heard_within), presence }
    }
}

/// Lengthens each route by a share of how it differs from their mean. A lone source keeps its route, and so
/// does one that stays where it is.
fn emphasise(routes: &mut [Route], sounding: &[f32; DIRECTIONS], share: f32) {
    let (mut sum, mut total) = (0.0, 1e-9);
    for (route, sounding) in routes.iter().zip(sounding) {
        sum += sounding * route.presence * (route.to - route.from);
        total += sounding * route.presence;
    }
    for route in routes {
        let length = route.to - route.from;
        let excess = (length - sum / total).clamp(length.min(0.0), length.max(0.0));
        route.to = (route.to + share * excess).clamp(0.0, (DIRECTIONS - 1) as f32);
    }
}
