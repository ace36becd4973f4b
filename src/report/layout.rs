//! Places a graph's nodes by stress majorization (Gansner, Koren and North 2004), which draws cycles as
//! rings, and then pushes overlapping boxes apart.

use std::collections::VecDeque;

pub(super) type Point = [f64; 2];

const GAP: f64 = 18.0;
/// Beyond this many nodes the quadratic work is skipped, and they stand in rows.
const MAX_NODES: usize = 1500;
const EFFORT: usize = 60_000_000;

/// The centre of each box, given by width and height, with the drawing's top left corner at the origin.
pub(super) fn layout(sizes: &[Point], edges: &[(usize, usize)], edge_length: f64) -> Vec<Point> {
    let mut neighbours = vec![Vec::new(); sizes.len()];
    edges
        .iter()
        .flat_map(|&(a, b)| [(a, b), (b, a)])
        .filter(|(a, b)| a != b)
        .for_each(|(a, b)| neighbours[a].push(b));
    let mut is_placed = vec![false; sizes.len()];
    let mut drawings: Vec<(Vec<usize>, Vec<Point>, Point)> = Vec::new();
    for root in 0..sizes.len() {
        if is_placed[root] {
            continue;
        }
        let members: Vec<_> = if sizes.len() > MAX_NODES {
            vec![root]
        } else {
            hops(&neighbours, root)
                .iter()
                .enumerate()
                .filter_map(|(node, hops)| hops.and(Some(node)))
                .collect()
        };
        members.iter().for_each(|&node| is_placed[node] = true);
        let own_sizes: Vec<_> = members.iter().map(|&node| sizes[node]).collect();
        let mut points = if members.len() == 1 { vec![[0.0; 2]] } else { relax(&members, &neighbours) };
        // Labels are wide and flat, so the drawing is stretched to match.
        let width = own_sizes.iter().map(|size| size[0]).sum::<f64>() / members.len() as f64;
        points.iter_mut().for_each(|point| {
            *point = [point[0] * (edge_length + 0.8 * width), point[1] * (edge_length + 0.25 * width)]
        });
        separate(&mut points, &own_sizes);
        let extent = [0, 1].map(|axis| {
            let edges = |sign: f64| {
                points
                    .iter()
                    .zip(&own_sizes)
                    .map(|(point, size)| sign * point[axis] + size[axis] / 2.0)
                    .fold(f64::MIN, f64::max)
            };
            let (low, high) = (-edges(-1.0), edges(1.0));
            points.iter_mut().for_each(|point| point[axis] -= low);
            high - low
        });
        drawings.push((members, points, extent));
    }
    drawings.sort_by(|a, b| b.2[1].total_cmp(&a.2[1]));
    let area: f64 =
        drawings.iter().map(|drawing| (drawing.2[0] + 2.0 * GAP) * (drawing.2[1] + 2.0 * GAP)).sum();
    let row_width = drawings.iter().map(|drawing| drawing.2[0]).fold((1.8 * area).sqrt(), f64::max);
    let (mut centres, mut corner, mut row_height) = (vec![[0.0; 2]; sizes.len()], [0.0, 0.0], 0.0f64);
    for (members, points, [width, height]) in drawings {
        if corner[0] + width > row_width {
            (corner, row_height) = ([0.0, corner[1] + row_height + 2.0 * GAP], 0.0);
        }
        members
            .iter()
            .zip(points)
            .for_each(|(&node, point)| centres[node] = [corner[0] + point[0], corner[1] + point[1]]);
        (corner[0], row_height) = (corner[0] + width + 2.0 * GAP, row_height.max(height));
    }
    centres
}

fn hops(neighbours: &[Vec<usize>], start: usize) -> Vec<Option<f64>> {
    let (mut hops, mut queue) = (vec![None; neighbours.len()], VecDeque::from([(start, 0.0)]));
    while let Some((node, distance)) = queue.pop_front() {
        if hops[node].is_none() {
            hops[node] = Some(distance);
            queue.extend(neighbours[node].iter().map(|&other| (other, distance + 1.0)));
        }
    }
    hops
}

/// Positions whose distances are near the numbers of hops, starting from the hops to far-apart nodes.
fn relax(members: &[usize], neighbours: &[Vec<usize>]) -> Vec<Point> {
    let row = |&node: &usize| hops(neighbours, node).into_iter().flatten().collect::<Vec<_>>();
    let (wanted, count): (Vec<_>, _) = (members.iter().map(row).collect(), members.len());
    let farthest = |pivots: &[usize]| {
        (0..count)
            .max_by_key(|&node| pivots.iter().map(|&pivot| wanted[pivot][node] as u64).min())
            .unwrap_or(0)
    };
    let left = farthest(&[0]);
    let right = farthest(&[left]);
    let top = farthest(&[left, right]);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut points: Vec<Point> = (0..count)
        .map(|node| {
            [
                (wanted[left][node] - wanted[right][node]) / 2.0 + rng.f64() * 0.3,
                wanted[top][node] + rng.f64() * 0.3,
            ]
        })
        .collect();
    for _ in 0..(EFFORT / (count * count)).min(300) {
        for node in 0..count {
            let (mut sum, mut total) = ([0.0; 2], 0.0);
            for other in (0..count).filter(|&other| other != node) {
                let (offset, wanted) =
                    ([0, 1].map(|axis| points[node][axis] - points[other][axis]), wanted[node][other]);
                let (weight, stretch) = (wanted.powi(-2), wanted / offset[0].hypot(offset[1]).max(1e-9));
                sum = [0, 1].map(|axis| sum[axis] + weight * (points[other][axis] + stretch * offset[axis]));
                total += weight;
            }
            points[node] = sum.map(|coordinate| coordinate / total);
        }
    }
    points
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
                (points[a][axis], points[b][axis], is_clear) =
                    (points[a][axis] + push, points[b][axis] - push, false);
            }
        }
        if is_clear {
            return;
        }
        // Pushing alone cannot make room in a crowd.
        points.iter_mut().flatten().filter(|_| round % 10 == 0).for_each(|coordinate| *coordinate *= 1.06);
    }
}
