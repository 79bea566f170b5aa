(** Why the value of a [Step] with preferences lies in V. *)
Require Export Best.

(** [best], in lowest terms. *)
Fixpoint greatest (P : list row) (v : vector) : Q :=
  match P with
  | [] => 0
  | [m] => product m v
  | m :: rest => let a := product m v in let b := greatest rest v in if Qle_bool a b then b else a
  end.

Lemma greatest_eq P v : greatest P v == best P v.
Proof.
  induction P as [|m [|k P] IH]; [easy|apply product_eq|].
  change (best (m :: k :: P) v) with (Qmax (dot m v) (best (k :: P) v)).
  change (greatest (m :: k :: P) v) with
    (if Qle_bool (product m v) (greatest (k :: P) v) then greatest (k :: P) v else product m v).
  pose proof (Q.max_spec (dot m v) (best (k :: P) v)). pose proof (product_eq m v).
  pose proof (Qle_bool_iff (product m v) (greatest (k :: P) v)) as L.
  destruct Qle_bool; [pose proof (proj1 L eq_refl)|assert (~ product m v <= greatest (k :: P) v) by now intros ?%L]; lra.
Qed.

Definition keep_best (P : list row) (u : vector) : list row :=
  match P with
  | [_] => P
  | _ => let top := greatest P u in filter (fun m => Qeq_bool (product m u) top) P
  end.

Lemma in_keep_best P u m : In m (keep_best P u) <-> In m P /\ dot m u == best P u.
Proof.
  destruct P as [|a [|b P]]; [simpl; tauto|unfold best; simpl; intuition now subst|].
  unfold keep_best. cbv zeta. now rewrite filter_In, Qeq_bool_iff, product_eq, greatest_eq.
Qed.

Lemma keep_all_incl us : forall P, incl (fold_left keep_best us P) P.
Proof. induction us as [|u us IH]; [easy|]. now intros P m ?%IH%in_keep_best. Qed.

Lemma best_tilted P u v :
  for_small (fun d => best P (fun s => u s + d * v s) == best P u + d * best (keep_best P u) v).
Proof.
  destruct (nil_or_not P) as [->|HP]; [apply small_always; intros; unfold best; simpl; ring|].
  destruct (best_attained (keep_best P u) v) as (p & [Hp Ep]%in_keep_best & Ev & Hmax).
  { destruct (best_attained P u HP) as (p & Hp & E & _). intros Z.
    apply (in_nil (a := p)). rewrite <- Z. now apply in_keep_best. }
  pose proof (small_all _ P (fun q _ => small_positive (dot p u - dot q u) (dot p v - dot q v))) as H.
  apply (small_both H H). intros d Hd Hq _. rewrite (best_is P _ p), dot_linear, Ep, Ev; try easy.
  intros q Hin. rewrite !dot_linear. pose proof (best_above P u q Hin).
  destruct (Qlt_le_dec (dot q u) (dot p u)); [specialize (Hq q Hin); lra|].
  assert (dot q v <= dot p v) by (apply Hmax, in_keep_best; split; [trivial|lra]). nra.
Qed.

Section Choice.
  Variable S : system.

  (** V is closed under taking the best of these moves. *)
  Definition closed_under (M : N -> list row) : Prop :=
    (forall s, (size S <= s)%N -> M s = []) /\ forall v, V S v -> V S (fun s => best (M s) v).

  Lemma closed_under_test A : finite S -> test S A -> closed_under (fun s => offered A (moves S s)).
  Proof. intros Hfinite HA. split; [now intros s [_ ->]%Hfinite|]. intros v. now apply V_step. Qed.

  Lemma closed_under_best M u : closed_under M -> V S u -> closed_under (fun s => keep_best (M s) u).
  Proof.
    intros [Hfinite HM] Hu. split; [now intros s ->%Hfinite|]. intros v Hv.
    destruct (small_some _ (small_all _ (range (size S)) (fun s _ => best_tilted (M s) u v))) as (d & Hd & H).
    eapply V_equal.
    - exact (V_linear S _ (/ d) _ (V_zero S) (V_linear S _ (-1) _ (HM _ (V_linear S u d v Hu Hv)) (HM u Hu))).
    - intros s. cbv beta. destruct (N.lt_ge_cases s (size S)) as [Hs%in_range| ->%Hfinite].
      + rewrite (H s Hs). field. lra.
      + unfold best; simpl. ring.
  Qed.

  Lemma closed_under_all us : forall M, closed_under M -> (forall u, In u us -> V S u) ->
    closed_under (fun s => fold_left keep_best us (M s)).
  Proof.
    induction us as [|u us IH]; intros M HM H; trivial.
    apply (IH (fun s => keep_best (M s) u)); auto using closed_under_best with datatypes.
  Qed.
End Choice.
