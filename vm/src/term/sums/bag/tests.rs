use super::*;
use crate::term::ALL_CODES;
use std::collections::BTreeMap;

/// Far fewer codes than elements, so that most collide.
fn leaf(heap: &mut Heap, element: u64, count: u64) -> Bag {
    heap.leaf(mix(element % 7) >> 4 | 1, count, Value::index(element as usize)).unwrap()
}

fn assert_holds(heap: &mut Heap, bag: Bag, counts: impl Iterator<Item = (u64, u64)>) {
    let built = counts.fold(Bag::EMPTY, |built, (element, count)| {
        let one = leaf(heap, element, 1);
        assert_eq!(heap.count_in(bag, one), count);
        let leaf = leaf(heap, element, count);
        heap.union(leaf, built).unwrap()
    });
    assert!(heap.identical(bag.0, built.0));
}

#[test]
fn equal_bags_have_one_shape_when_codes_collide() {
    let heap = &mut Heap::new(0, 0, 64 << 20).unwrap();
    let (mut bag, mut counts) = (Bag::EMPTY, BTreeMap::<u64, u64>::new());
    for step in 0..400 {
        let (element, copies) = (mix(step) % 30, 1 + mix(!step) % 3);
        let (leaf, count) = (leaf(heap, element, copies), counts.entry(element).or_default());
        if mix(step << 20) & 1 == 0 {
            (bag, *count) = (heap.union(bag, leaf).unwrap(), *count + copies);
        } else {
            let rest = heap.remove(bag, leaf, copies).unwrap();
            assert_eq!(rest.is_some(), *count >= copies);
            (bag, *count) = rest.map_or((bag, *count), |rest| (rest, *count - copies));
        }
        let (part, rest) = heap.divide(bag, 2).unwrap();
        assert_holds(heap, bag, counts.clone().into_iter());
        assert_holds(heap, part, counts.iter().map(|(&element, count)| (element, count / 2)));
        assert_holds(heap, rest, counts.iter().map(|(&element, count)| (element, count % 2)));
        let seek = |from| bag.seek(heap, from, &ALL_CODES, 2);
        let repeated = std::iter::successors(seek((0, 0)), |(_, at)| seek((at.0, at.1 + 1)));
        assert_eq!(repeated.count(), counts.values().filter(|&&count| count >= 2).count());
    }
}
