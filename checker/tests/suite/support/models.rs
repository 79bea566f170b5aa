//! Models that several tests share. States and labels are numbered by first use.

/// The paper's example: `t` tosses a coin after `s`, and `s'` tosses a fair one at once.
/// States: s t u v s' t' t''. Labels: a b c.
pub fn coins(toss: &str) -> String {
    format!(
        "s -a-> t\nt -a-> {toss}\nu -b-> u\nv -c-> v
         s' -a-> 1/2 t' + 1/2 t''\nt' -a-> u\nt'' -a-> v"
    )
}

pub const FAIR: &str = "1/2 u + 1/2 v";
pub const BIASED: &str = "1/3 u + 2/3 v";

/// Three states that differ, to span a plane. States and labels 0 to 2.
pub const SINKS: &str = "x -x-> x\ny -y-> y\nz -z-> z\n";

/// The label `a` in a model that starts with [`SINKS`].
pub const A: u32 = 3;

/// `p` and `q` each choose an end of a segment; `r` chooses among three corners of the square
/// that they span, and whatever `more` adds. States: x y z p q r.
pub fn square(more: &str) -> String {
    format!(
        "{SINKS}p -a-> z\np -a-> x\nq -a-> z\nq -a-> y
         r -a-> z\nr -a-> 1/2 x + 1/2 z\nr -a-> 1/2 y + 1/2 z\n{more}"
    )
}

pub const CORNER: &str = "r -a-> 1/2 x + 1/2 y";

/// `1/2 s1 + 1/2 s2` and `1/2 t1 + 1/2 t2` agree on each label, but not on a choice between them.
/// States: x y s1 s2 t1 t2. Labels: x y a b.
pub const ACROSS: &str = "x -x-> x\ny -y-> y
    s1 -a-> x\ns1 -b-> y\ns2 -a-> y\ns2 -b-> x
    t1 -a-> x\nt1 -b-> x\nt2 -a-> y\nt2 -b-> y";

pub const ACROSS_LEFT: &str = "1/2 s1 + 1/2 s2";
pub const ACROSS_RIGHT: &str = "1/2 t1 + 1/2 t2";

/// `p` and `q` are the same, so the rank is 2. States: p x q. Label: a.
pub const TWINS: &str = "p -a-> x\nq -a-> x";
