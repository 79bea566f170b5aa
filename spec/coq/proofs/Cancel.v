(** Rule Cancel. A member is the labelled points of a state, with its weight in a relation. *)
From Coq Require Import Qabs.
Require Export Certificate.

(** F_A(x) of spec/rules.md. *)
Definition F (members : list (list move * Q)) (A : N -> bool) (x : vector) : Q :=
  dot members (fun points => best (offered A points) x).

Definition shift (points : list move) : row := match points with [] => [] | (_, p) :: _ => p end.

Fixpoint first_entry (points : list move) : option Q :=
  match points with [] => None | (_, []) :: rest => first_entry rest | (_, (_, q) :: _) :: _ => Some q end.

(** The shape with its scale; nothing if all points coincide. *)
Definition shape (points : list move) : list (list move * Q) :=
  let offsets := map_rows (fun p => minus p (shift points)) points in
  match first_entry offsets with
  | None => []
  | Some q => let k := if is_zero q then 1 else Qabs q in [(map_rows (scale (lowest (/ k))) offsets, k)]
  end.

Definition cancels (members : list (list move * Q)) : bool :=
  is_nil (times members (fun points => tagged (labels points) (shift points))) &&
  is_nil (times members shape).

Lemma no_first_entry points a p : first_entry points = None -> In (a, p) points -> p = [].
Proof. induction points as [|[b [|[]]] rest IH]; try easy. intros H [[= _ <-]|]; auto. Qed.

Lemma F_shape points A x :
  F (shape points) A x == best (map (fun p => minus p (shift points)) (offered A points)) x.
Proof.
  rewrite <- offered_map. unfold shape, F. set (offsets := map_rows _ points).
  destruct (first_entry offsets) as [q|] eqn:E; cbv zeta; cbn [dot].
  - set (k := if is_zero q then 1 else Qabs q).
    assert (Hk : 0 < k). { unfold k. destruct (zero_spec q); [lra|]. apply Qabs_case; lra. }
    rewrite offered_map. destruct (nil_or_not (offered A offsets)) as [->|HP]; [unfold best; simpl; ring|].
    rewrite (best_map _ _ x x 0 (/ k)); trivial; [field; lra|apply Qinv_le_0_compat; lra|].
    intros p _. rewrite dot_scale, lowest_eq. ring.
  - symmetry. apply best_zero. intros p (a & H & _)%in_offered.
    now rewrite (no_first_entry _ _ _ E H).
Qed.

Theorem Cancel_sound members : cancels members = true -> forall A x, F members A x == 0.
Proof.
  intros [Hshift%is_nil_true Hshape%is_nil_true]%andb_prop A x.
  pose proof (dot_times members shape (fun points => best (offered A points) x)) as E1.
  pose proof (dot_times members (fun points => tagged (labels points) (shift points))
    (fun k => if existsb A (fst k) then x (snd k) else 0)) as E2.
  rewrite Hshape in E1. rewrite Hshift in E2.
  transitivity (0 + 1 * 0); [|ring]. cbn [dot] in E1, E2. rewrite E2 at 1.
  etransitivity; [|apply Qplus_comp; [reflexivity|apply Qmult_comp; [reflexivity|symmetry; apply E1]]].
  rewrite <- dot_linear. apply dot_ext. intros points.
  rewrite (dot_tagged (existsb A)). fold (F (shape points) A x). rewrite F_shape.
  destruct (existsb A (labels points)) eqn:E.
  - rewrite (best_map _ _ x x (- dot (shift points) x) 1); [ring| |lra|].
    + rewrite offered_nil. congruence.
    + intros p _. rewrite dot_minus. ring.
  - apply offered_nil in E as ->. reflexivity.
Qed.
