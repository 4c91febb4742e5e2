use ndarray::Array1;
use spatial_core::Rows;
use spatial_core::internal::group::grouped;
use spatial_core::internal::{check, memory};

use crate::{Error, Graph, Potential};

/// A family of Markov random fields on the states `0..states`, with `log p(z) = Σ θ_k T_k(z) + constant`.
///
/// Each statistic `T_k` is the sum of a [`Potential`] over its cliques. [`AutoModel`](crate::AutoModel) builds the usual
/// ones, [`GibbsSampler`](crate::GibbsSampler) simulates, and [`Pseudolikelihood`](crate::Pseudolikelihood) estimates `θ`.
#[derive(Clone, Debug)]
pub struct MarkovField {
    pub(super) states: usize,
    names: Vec<String>,
    terms: Vec<Term>,
    /// Each area's places in cliques are the range of `memberships` between its start and the next.
    starts: Vec<usize>,
    memberships: Vec<Membership>,
    /// The areas of each colour, of which no two share a clique.
    pub(super) colours: Vec<Vec<u32>>,
}

#[derive(Clone, Debug)]
struct Term {
    size: usize,
    members: Vec<u32>,
    weights: Option<Vec<f64>>,
    /// The value of each configuration, with the last member's state running fastest.
    table: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Membership {
    term: u32,
    clique: u32,
}

impl Term {
    fn new(potential: &Potential, areas: usize, states: usize) -> Result<Self, Error> {
        let Potential { name, size, members, weights, function } = potential;
        let size = check::at_least("clique size", *size, 1)?;
        check::that(members.len() < 1 << 32, "cliques", "fewer than 2³²", members.len())?;
        let is_bad = |clique: &&[usize]| {
            (0..size).any(|k| clique[k] >= areas || clique[..k].contains(&clique[k]))
        };
        if let Some(clique) = members.chunks(size).find(is_bad) {
            let expected = format_args!("different indices below {areas}");
            return Err(
                check::invalid("clique", expected, format_args!("{clique:?} in `{name}`")).into()
            );
        }
        let configurations = (states as f64).powi(size as i32);
        memory::room_for(
            configurations,
            format_args!("the table of `{name}`"),
            "use smaller cliques or fewer states",
        )?;
        let digits = |code: usize| {
            Vec::from_iter((0..size as u32).rev().map(|place| code / states.pow(place) % states))
        };
        let table =
            Vec::from_iter((0..configurations as usize).map(|code| function(&digits(code))));
        weights.iter().try_for_each(|weights| {
            check::length("weights", weights.len(), members.len() / size)
        })?;
        let is_finite =
            table.iter().chain(weights.iter().flatten()).all(|value| value.abs() < 1e50);
        check::that(
            is_finite,
            "potential",
            "finite in its values and weights",
            format_args!("not for `{name}`"),
        )?;
        Ok(Self {
            size,
            members: members.iter().map(|&area| area as u32).collect(),
            weights: weights.clone(),
            table,
        })
    }

    #[inline]
    fn weight(&self, clique: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[clique])
    }
}

impl MarkovField {
    /// Builds the family, which has a parameter for each potential.
    ///
    /// # Errors
    /// Fails unless there are 2 to 256 states and some potentials, each clique is of different areas that exist, and
    /// all values and weights are finite.
    pub fn new(
        areas: usize,
        states: usize,
        potentials: impl IntoIterator<Item = Potential>,
    ) -> Result<Self, Error> {
        check::that((2..=256).contains(&states), "states", "2 to 256 in number", states)?;
        let potentials = Vec::from_iter(potentials);
        check::at_least("potentials", potentials.len(), 1)?;
        let terms: Vec<Term> = potentials
            .iter()
            .map(|potential| Term::new(potential, areas, states))
            .collect::<Result<_, _>>()?;
        let cliques = terms.iter().flat_map(|term| term.members.chunks(term.size));
        let links = cliques.flat_map(|clique| {
            clique.iter().flat_map(move |&a| clique.iter().map(move |&b| [a as usize, b as usize]))
        });
        let mut colours: Vec<Vec<u32>> = Vec::new();
        for (colour, area) in
            Graph::from_links(check::at_least("areas", areas, 1)?, links.filter(|[a, b]| a != b))?
                .colours()
                .into_iter()
                .zip(0..)
        {
            colours.resize_with(colours.len().max(colour + 1), Vec::new);
            colours[colour].push(area);
        }
        let places = terms.iter().zip(0..).flat_map(|(term, index)| {
            term.members.iter().enumerate().map(move |(place, &area)| {
                (area as usize, Membership { term: index, clique: (place / term.size) as u32 })
            })
        });
        let (starts, memberships) = grouped(areas, places);
        Ok(Self {
            states,
            names: potentials.into_iter().map(|potential| potential.name).collect(),
            terms,
            starts,
            memberships,
            colours,
        })
    }

    /// The number of areas.
    pub fn areas(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.states
    }

    /// The names of the parameters, in order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The sufficient statistics of a configuration.
    ///
    /// # Errors
    /// Fails unless each area has one of the states.
    pub fn statistics(
        &self,
        states: impl IntoIterator<Item = usize>,
    ) -> Result<Array1<f64>, Error> {
        Ok(self.totals(&self.checked(states)?))
    }

    pub(super) fn totals(&self, states: &[u8]) -> Array1<f64> {
        let total = |term: &Term| {
            let code = |clique: &[u32]| {
                clique
                    .iter()
                    .fold(0, |code, &area| code * self.states + usize::from(states[area as usize]))
            };
            term.members
                .chunks(term.size)
                .enumerate()
                .map(|(index, clique)| term.weight(index) * term.table[code(clique)])
                .sum()
        };
        self.terms.iter().map(total).collect()
    }

    pub(super) fn checked(
        &self,
        states: impl IntoIterator<Item = usize>,
    ) -> Result<Vec<u8>, Error> {
        let states = Vec::from_iter(states);
        check::length("states", states.len(), self.areas())?;
        let rows: Rows = (0..states.len()).filter(|&area| states[area] >= self.states).collect();
        check::that(
            rows.is_empty(),
            "state",
            format_args!("below {}", self.states),
            format_args!("not in {rows}"),
        )?;
        Ok(states.into_iter().map(|state| state as u8).collect())
    }

    /// Calls `add(term, state, value)` with what each clique of `area` adds to a statistic if the area has that state.
    #[inline]
    pub(super) fn contributions(
        &self,
        area: usize,
        state_of: impl Fn(usize) -> u8,
        mut add: impl FnMut(usize, usize, f64),
    ) {
        for &Membership { term: index, clique } in
            &self.memberships[self.starts[area]..self.starts[area + 1]]
        {
            let (term, clique) = (&self.terms[index as usize], clique as usize);
            let (mut first, mut stride) = (0, 0);
            for member in term.members[clique * term.size..][..term.size]
                .iter()
                .map(|&member| member as usize)
            {
                let is_focal = usize::from(member == area);
                first = first * self.states + (1 - is_focal) * usize::from(state_of(member));
                stride = stride * self.states + is_focal;
            }
            let weight = term.weight(clique);
            (0..self.states).for_each(|state| {
                add(index as usize, state, weight * term.table[first + state * stride])
            });
        }
    }
}

/// Turns log-odds into odds against the likeliest state. Returns their sum, and the log-odds of that state.
#[inline]
pub(super) fn exponentiate(odds: &mut [f64]) -> [f64; 2] {
    let greatest = odds
        .iter()
        .fold(f64::NEG_INFINITY, |most, &log_odds| if log_odds > most { log_odds } else { most });
    if let [a, b] = odds {
        let (rarer, is_first) = ((*a + *b - 2.0 * greatest).exp(), a >= b);
        (*a, *b) = if is_first { (1.0, rarer) } else { (rarer, 1.0) };
    } else {
        odds.iter_mut().for_each(|log_odds| *log_odds = (*log_odds - greatest).exp());
    }
    [odds.iter().sum(), greatest]
}
