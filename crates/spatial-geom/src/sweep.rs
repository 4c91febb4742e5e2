/// Finds the intervals of one list that meet those of another, in time linear in the answer.
#[derive(Debug, Default)]
pub(crate) struct IntervalSweep {
    open: [Vec<usize>; 2],
    meetings: Vec<[u32; 2]>,
}

impl IntervalSweep {
    /// The index pairs that meet. `interval(list, index)` must start in increasing order within
    /// each of the two lists, whose lengths are `counts`.
    pub(crate) fn meetings(
        &mut self,
        counts: [usize; 2],
        interval: impl Fn(usize, usize) -> [f64; 2],
    ) -> &[[u32; 2]] {
        self.open.iter_mut().for_each(Vec::clear);
        self.meetings.clear();
        let mut next = [0, 0];
        while next[0] < counts[0] || next[1] < counts[1] {
            let start_of = |list: usize| match next[list] < counts[list] {
                true => interval(list, next[list])[0],
                false => f64::INFINITY,
            };
            let list = usize::from(next[0] == counts[0] || start_of(1) < start_of(0));
            let (index, start) = (next[list], start_of(list));
            self.open[1 - list].retain(|&other| {
                let meets = interval(1 - list, other)[1] >= start;
                if meets {
                    let pair = if list == 0 { [index, other] } else { [other, index] };
                    self.meetings.push(pair.map(|index| index as u32));
                }
                meets
            });
            self.open[list].push(index);
            next[list] += 1;
        }
        &self.meetings
    }
}
