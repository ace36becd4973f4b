//! Places a graph's nodes by stress majorization (Gansner, Koren and North 2004), which draws cycles as
//! rings, and then pushes overlapping boxes apart.

use std::collections::VecDeque;

pub(super) type Point = [f64; 2];

const GAP: f64 = 18.0;
/// Beyond this many nodes the quadratic work is skipped, and they stand in rows.
const MAX_NODES: usize = 1500;
const EFFORT: usize = 60_000_000;

/// One connected component, with its top left corner at the origin.
struct Drawing {
    members: Vec<usize>,
    centres: Vec<Point>,
    width: f64,
    height: f64,
}

/// The centre of each box, given by width and height, with the drawing's top left corner at the origin.
pub(super) fn layout(sizes: &[Point], edges: &[(usize, usize)], edge_length: f64) -> Vec<Point> {
    let mut neighbours = vec![Vec::new(); sizes.len()];
    for &(a, b) in edges {
        if a != b {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }

    let mut is_placed = vec![false; sizes.len()];
    let mut drawings = Vec::new();
    for root in 0..sizes.len() {
        if is_placed[root] {
            continue;
        }
        let members = if sizes.len() > MAX_NODES { vec![root] } else { component(&neighbours, root) };
        for &node in &members {
            is_placed[node] = true;
        }
        drawings.push(draw(members, &neighbours, sizes, edge_length));
    }
    in_rows(drawings, sizes.len())
}

fn draw(members: Vec<usize>, neighbours: &[Vec<usize>], all_sizes: &[Point], edge_length: f64) -> Drawing {
    let sizes: Vec<_> = members.iter().map(|&node| all_sizes[node]).collect();
    let mut centres = if members.len() == 1 { vec![[0.0; 2]] } else { relax(&members, neighbours) };

    // Labels are wide and flat, so the drawing is stretched to match.
    let mean_width = sizes.iter().map(|[width, _]| width).sum::<f64>() / members.len() as f64;
    for [x, y] in &mut centres {
        *x *= edge_length + 0.8 * mean_width;
        *y *= edge_length + 0.25 * mean_width;
    }
    separate(&mut centres, &sizes);

    let width = move_to_origin(&mut centres, &sizes, 0);
    let height = move_to_origin(&mut centres, &sizes, 1);
    Drawing { members, centres, width, height }
}

/// Lets the boxes begin at 0 on one axis, and gives their extent along it.
fn move_to_origin(centres: &mut [Point], sizes: &[Point], axis: usize) -> f64 {
    let reach = |sign: f64| {
        let sides = centres.iter().zip(sizes).map(|(centre, size)| sign * centre[axis] + size[axis] / 2.0);
        sides.fold(f64::MIN, f64::max)
    };
    let (low, high) = (-reach(-1.0), reach(1.0));
    for centre in centres {
        centre[axis] -= low;
    }
    high - low
}

/// The centre of each node when the drawings stand in rows, the tallest first.
fn in_rows(mut drawings: Vec<Drawing>, node_count: usize) -> Vec<Point> {
    drawings.sort_by(|a, b| b.height.total_cmp(&a.height));
    let area: f64 =
        drawings.iter().map(|drawing| (drawing.width + 2.0 * GAP) * (drawing.height + 2.0 * GAP)).sum();
    let row_width = drawings.iter().map(|drawing| drawing.width).fold((1.8 * area).sqrt(), f64::max);

    let mut centres = vec![[0.0; 2]; node_count];
    let (mut left, mut top) = (0.0, 0.0);
    let mut row_height = 0.0f64;
    for drawing in drawings {
        if left + drawing.width > row_width {
            left = 0.0;
            top = top + row_height + 2.0 * GAP;
            row_height = 0.0;
        }
        for (&node, [x, y]) in drawing.members.iter().zip(drawing.centres) {
            centres[node] = [left + x, top + y];
        }
        left = left + drawing.width + 2.0 * GAP;
        row_height = row_height.max(drawing.height);
    }
    centres
}

fn component(neighbours: &[Vec<usize>], root: usize) -> Vec<usize> {
    let hops = hops(neighbours, root);
    (0..hops.len()).filter(|&node| hops[node].is_some()).collect()
}

fn hops(neighbours: &[Vec<usize>], start: usize) -> Vec<Option<f64>> {
    let mut hops = vec![None; neighbours.len()];
    let mut queue = VecDeque::from([(start, 0.0)]);
    while let Some((node, distance)) = queue.pop_front() {
        if hops[node].is_none() {
            hops[node] = Some(distance);
            queue.extend(neighbours[node].iter().map(|&other| (other, distance + 1.0)));
        }
    }
    hops
}

/// Positions whose distances are near the numbers of hops.
fn relax(members: &[usize], neighbours: &[Vec<usize>]) -> Vec<Point> {
    let count = members.len();
    let row = |&node: &usize| hops(neighbours, node).into_iter().flatten().collect::<Vec<_>>();
    let wanted: Vec<_> = members.iter().map(row).collect();

    let mut points = first_guess(&wanted);
    for _ in 0..(EFFORT / (count * count)).min(300) {
        for node in 0..count {
            let mut sum = [0.0; 2];
            let mut total = 0.0;
            for other in (0..count).filter(|&other| other != node) {
                let offset = [0, 1].map(|axis| points[node][axis] - points[other][axis]);
                let distance = wanted[node][other];
                let weight = distance.powi(-2);
                let stretch = distance / offset[0].hypot(offset[1]).max(1e-9);
                sum = [0, 1].map(|axis| sum[axis] + weight * (points[other][axis] + stretch * offset[axis]));
                total += weight;
            }
            points[node] = sum.map(|coordinate| coordinate / total);
        }
    }
    points
}

/// Positions from the hops to three far-apart nodes, with some noise so that no two coincide.
fn first_guess(hops: &[Vec<f64>]) -> Vec<Point> {
    let farthest = |pivots: &[usize]| {
        (0..hops.len())
            .max_by_key(|&node| pivots.iter().map(|&pivot| hops[pivot][node] as u64).min())
            .unwrap_or(0)
    };
    let left = farthest(&[0]);
    let right = farthest(&[left]);
    let top = farthest(&[left, right]);

    let mut rng = fastrand::Rng::with_seed(1);
    let position = |node: usize| {
        let x = (hops[left][node] - hops[right][node]) / 2.0 + rng.f64() * 0.3;
        let y = hops[top][node] + rng.f64() * 0.3;
        [x, y]
    };
    (0..hops.len()).map(position).collect()
}

fn separate(points: &mut [Point], sizes: &[Point]) {
    for round in 1..=(EFFORT / (points.len() * points.len())).min(400) {
        let mut is_clear = true;
        for (a, b) in (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let overlap = [0, 1].map(|axis| {
                (sizes[a][axis] + sizes[b][axis]) / 2.0 + GAP - (points[a][axis] - points[b][axis]).abs()
            });
            if overlap[0] > 0.5 && overlap[1] > 0.5 {
                let axis = usize::from(overlap[1] < overlap[0]);
                let push = (overlap[axis] / 2.0).copysign(points[a][axis] - points[b][axis]);
                points[a][axis] += push;
                points[b][axis] -= push;
                is_clear = false;
            }
        }
        if is_clear {
            return;
        }

        // Pushing alone cannot make room in a crowd.
        if round % 10 == 0 {
            for coordinate in points.iter_mut().flatten() {
                *coordinate *= 1.06;
            }
        }
    }
}
