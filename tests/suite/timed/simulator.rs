//! Random stochastic automata, run with real-valued clocks. It knows nothing of abstract states.

use crate::generate::random::Random;

const CLOCKS: usize = 3;

enum Law {
    Exponential(usize),
    Erlang(usize, usize),
    Hypoexponential(usize, usize),
    /// The first rate has probability 1/4.
    Hyperexponential(usize, usize),
}

struct Edge {
    action: char,
    awaited: Vec<usize>,
    target: usize,
}

struct Location {
    sets: Vec<(usize, Law)>,
    edges: Vec<Edge>,
}

/// It starts in location 0.
pub struct Clocked(Vec<Location>);

impl Law {
    fn new(random: &mut Random) -> Self {
        let [first, second] = [0; 2].map(|_| random.within(1..=5));
        match random.below(4) {
            0 => Self::Exponential(first),
            1 => Self::Erlang(random.within(2..=3), first),
            2 => Self::Hypoexponential(first, second),
            _ => Self::Hyperexponential(first, second),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Exponential(rate) => format!("exp({rate})"),
            Self::Erlang(phases, rate) => format!("erlang({phases}, {rate})"),
            Self::Hypoexponential(first, second) => format!("hypoexp({first}, {second})"),
            Self::Hyperexponential(rare, usual) => format!("hyperexp(1/4: {rare}, 3/4: {usual})"),
        }
    }

    fn sample(&self, random: &mut Random) -> f64 {
        let rarely = random.one_in(4);
        let mut delay = |rate: usize| {
            let uniform = ((random.bits() >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
            -uniform.ln() / rate as f64
        };
        match *self {
            Self::Exponential(rate) => delay(rate),
            Self::Erlang(phases, rate) => (0..phases).map(|_| delay(rate)).sum(),
            Self::Hypoexponential(first, second) => delay(first) + delay(second),
            Self::Hyperexponential(rare, usual) => delay(if rarely { rare } else { usual }),
        }
    }
}

impl Clocked {
    /// It may have ties.
    pub fn new(random: &mut Random) -> Self {
        let size = random.within(2..=4);
        let edge = |random: &mut Random, action| {
            let count = *random.pick(&[0, 1, 1, 1, 1, 2, 2]);
            let first = random.below(CLOCKS);
            let awaited = (first..first + count).map(|clock| clock % CLOCKS).collect();
            Edge { action, awaited, target: random.below(size) }
        };
        let location = |number: usize| {
            let edges = if number == 0 { 2 } else { *random.pick(&[0, 1, 1, 2, 2, 2, 2]) };
            let setting = |clock| (!random.one_in(3)).then(|| (clock, Law::new(random)));
            let sets = (0..CLOCKS).filter_map(setting).collect();
            Location { sets, edges: ['a', 'b'][..edges].iter().map(|&a| edge(random, a)).collect() }
        };
        Self((0..size).map(location).collect())
    }

    pub fn text(&self) -> String {
        let mut text: String =
            (0..CLOCKS).map(|clock| format!("clock x{clock} ~ exp(9)\n")).collect();
        text += "init q0\n";
        for (number, Location { sets, edges }) in self.0.iter().enumerate() {
            for (clock, law) in sets {
                text += &format!("q{number} sets x{clock} ~ {}\n", law.text());
            }
            for Edge { action, awaited, target } in edges {
                let clocks: Vec<String> = awaited.iter().map(|clock| format!("x{clock}")).collect();
                let when = if clocks.is_empty() { "" } else { " when " };
                text += &format!("q{number} -{action}-> q{target}{when}{}\n", clocks.join(", "));
            }
        }
        text
    }

    /// The first actions of one run, each with the time at which it happens.
    pub fn run(&self, steps: usize, random: &mut Random) -> Vec<(char, f64)> {
        let (mut here, mut now, mut expiry, mut trace) = (0, 0.0, [0.0; CLOCKS], Vec::new());
        for _ in 0..steps {
            let Location { sets, edges } = &self.0[here];
            sets.iter().for_each(|(clock, law)| expiry[*clock] = now + law.sample(random));
            let ready = |edge: &Edge| edge.awaited.iter().map(|&x| expiry[x]).fold(now, f64::max);
            let Some(edge) = edges.iter().min_by(|a, b| ready(a).total_cmp(&ready(b))) else {
                break;
            };
            let at_once = edges.iter().filter(|other| ready(other) == ready(edge)).count();
            assert_eq!(at_once, 1, "a tie was not refused:\n{}", self.text());
            (now, here) = (ready(edge), edge.target);
            trace.push((edge.action, now));
        }
        trace
    }
}
