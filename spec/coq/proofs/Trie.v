(** Tables that are indexed by numbers. Neighbours share a page of 1024 entries, so that a pass over the
    states stays within the processor's cache. Only [get_empty] and [get_put] are used elsewhere. *)
From Coq Require Import FMapPositive Lia List NArith.
Import ListNotations.
Local Open Scope N_scope.

Section Table.
  Context {A : Type}.

  Inductive page := Blank | Entry (a : A) | Quarters (p0 p1 p2 p3 : page).

  (** [widths] has the size of a quarter at each depth. *)
  Fixpoint page_get (default : A) (widths : list N) (p : page) (i : N) : A :=
    match widths, p with
    | [], Entry a => a
    | w :: rest, Quarters p0 p1 p2 p3 =>
        let half := w + w in
        if i <? half then if i <? w then page_get default rest p0 i else page_get default rest p1 (i - w) else
        let i := i - half in if i <? w then page_get default rest p2 i else page_get default rest p3 (i - w)
    | _, _ => default
    end.

  Fixpoint page_put (a : A) (widths : list N) (p : page) (i : N) : page :=
    match widths with
    | [] => Entry a
    | w :: rest =>
        let into p0 p1 p2 p3 :=
          let half := w + w in
          if i <? half then
            if i <? w then Quarters (page_put a rest p0 i) p1 p2 p3 else Quarters p0 (page_put a rest p1 (i - w)) p2 p3
          else let i := i - half in
            if i <? w then Quarters p0 p1 (page_put a rest p2 i) p3 else Quarters p0 p1 p2 (page_put a rest p3 (i - w)) in
        match p with Quarters p0 p1 p2 p3 => into p0 p1 p2 p3 | _ => into Blank Blank Blank Blank end
    end.

  Fixpoint quartered (n : N) (widths : list N) : Prop :=
    match widths with [] => n = 1 | w :: rest => n = 4 * w /\ quartered w rest end.

  Lemma page_get_blank d widths i : page_get d widths Blank i = d.
  Proof. now destruct widths. Qed.

  Lemma page_get_put d a widths : forall n p i j, quartered n widths -> i < n -> j < n ->
    page_get d widths (page_put a widths p i) j = if j =? i then a else page_get d widths p j.
  Proof.
    induction widths as [|w rest IH]; intros n p i j H Hi Hj.
    { simpl in *. now rewrite (proj2 (N.eqb_eq j i)) by lia. }
    destruct H as [-> H].
    assert (K : forall p0 p1 p2 p3, page_get d (w :: rest) (page_put a (w :: rest) (Quarters p0 p1 p2 p3) i) j =
                                    if j =? i then a else page_get d (w :: rest) (Quarters p0 p1 p2 p3) j).
    { intros. cbn [page_put].
      repeat (cbn [page_get]; match goal with |- context [?x <? ?y] => destruct (N.ltb_spec x y) end); rewrite ?(IH w) by (trivial; lia);
        repeat match goal with |- context [?x =? ?y] => destruct (N.eqb_spec x y) end; trivial; lia. }
    destruct p; [| |apply K]; refine (eq_trans (K Blank Blank Blank Blank) _); cbn [page_get]; rewrite !page_get_blank;
      now destruct (j <? w + w), (j <? w), (j - (w + w) <? w).
  Qed.

  Definition pages := PositiveMap.t page.
  Definition page_at (t : pages) (k : N) : page := match PositiveMap.find (N.succ_pos k) t with Some p => p | None => Blank end.
End Table.

Definition table (A : Type) := @pages A.
Definition page_size : N := 1024.
Definition widths : list N := [256; 64; 16; 4; 1].

Definition empty {A} : table A := PositiveMap.empty _.
Definition get {A} (default : A) (t : table A) (i : N) : A :=
  let k := i / page_size in page_get default widths (page_at t k) (i - page_size * k).
Definition put {A} (i : N) (a : A) (t : table A) : table A :=
  let k := i / page_size in PositiveMap.add (N.succ_pos k) (page_put a widths (page_at t k) (i - page_size * k)) t.

Lemma get_empty {A} (d : A) i : get d empty i = d.
Proof. unfold get, page_at, empty. cbv zeta. now rewrite PositiveMap.gempty. Qed.

Lemma get_put {A} (d a : A) t i j : get d (put i a t) j = if j =? i then a else get d t j.
Proof.
  unfold get, put. cbv zeta. unfold page_at at 1. destruct (N.eq_dec (j / page_size) (i / page_size)) as [E|H].
  - rewrite E, PositiveMap.gss. pose proof (N.div_mod' i page_size). pose proof (N.div_mod' j page_size) as Hj. rewrite E in Hj.
    pose proof (N.mod_lt i page_size ltac:(easy)). pose proof (N.mod_lt j page_size ltac:(easy)).
    set (start := page_size * _) in *. generalize dependent (i mod page_size). generalize dependent (j mod page_size). intros.
    rewrite (page_get_put d a widths page_size) by (lia || now repeat split).
    destruct (N.eqb_spec j i), (N.eqb_spec (j - start) (i - start)); trivial; lia.
  - rewrite PositiveMap.gso; [destruct (N.eqb_spec j i); [congruence|trivial]|].
    intros E%(f_equal Npos). rewrite !N.succ_pos_spec in E. now apply N.succ_inj in E.
Qed.
Global Opaque get put empty.
