(** What a certificate holds: section 3 of spec/format.md. Nobody has checked these data. *)
Require Export Best.
Require BoundsData.

Inductive witness :=
| Extremal (tuples : list (list N * list row))  (* picks and cones *)
| Walls.

(** A row of a matrix: its coefficients, and a witness for some tests. *)
Notation witnesses := (list (list N * witness)).

(** The inner points of one thinning, and a polytope: its corners, and its thinnings. *)
Notation thinning := (list (N * row)).
Notation polytope := (list row * list thinning)%type.

Inductive reduction :=
| Partition (blocks : list N)
| Matrix (rows : list (N * (row * witnesses)))
| Collapse (blocks : list N)
| Skip (rows : list (N * (row * list (list N))))       (* coefficients and matches *)
| Saturate (offers : list (list N * list polytope)).  (* labels and polytopes *)

Inductive node :=
| Observed (i : N)
| Sum (terms : row)
| Step (A : list N) (prefer : list N) (value : N)
| Await (A : list N) (value : N) (result : row).

Inductive conclusion :=
| Identical
| Tableau (root : row) (nodes : list (row * list row))  (* differences and children *)
| Formula (nodes : list node)
| Stable
| Minimal (modulus : option N) (nodes : list node) (pivots : list (N * N))
| Bounds (bounds : BoundsData.bounds).

Record certificate := { reductions : list reduction; concluded : conclusion }.
