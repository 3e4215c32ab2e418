//! Cycles in a directed graph, found without recursion.

/// The strongly connected component of each of `size` nodes. No edge leads to a higher number.
pub(crate) fn components(size: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let (mut forward, mut backward) = (vec![Vec::new(); size], vec![Vec::new(); size]);
    for (from, to) in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    // Kosaraju: whatever a backward search finishes last can reach only its own component.
    let (mut finished, mut is_seen) = (Vec::new(), vec![false; size]);
    (0..size)
        .for_each(|root| search(root, &mut backward, &mut is_seen, |node| finished.push(node)));
    let (mut component, mut is_seen) = (vec![0; size], vec![false; size]);
    for (number, root) in finished.into_iter().rev().enumerate() {
        search(root, &mut forward, &mut is_seen, |node| component[node] = number);
    }
    component
}

/// Visits what is new from `root` in postorder, using up the edges.
fn search(
    root: usize,
    edges: &mut [Vec<usize>],
    is_seen: &mut [bool],
    mut visit: impl FnMut(usize),
) {
    let mut is_new = |node: usize| !std::mem::replace(&mut is_seen[node], true);
    let mut path = Vec::from_iter(is_new(root).then_some(root));
    while let Some(&node) = path.last() {
        match edges[node].pop() {
            Some(next) => path.extend(is_new(next).then_some(next)),
            None => {
                visit(node);
                path.pop();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cycle_is_one_component_between_its_users_and_what_it_uses() {
        let edges = [(0, 1), (1, 2), (2, 1), (2, 3), (0, 3)];
        let [user, first, second, used] = super::components(4, edges.into_iter())[..] else {
            panic!("one number a node")
        };
        assert!(used < first && first == second && second < user);
    }
}
