(** The offers and blends of a trial: rules TrialOffer and TrialBlend. Cut at any depth, a trial is an experiment. *)
Require Export Probabilities.
Require Import BoundsData.

Lemma dot_bounded (m : row) (f g unit z : vector) a b : nonnegative m -> (forall t, f t <= g t + a * unit t + b * z t) ->
  dot m f <= dot m g + a * dot m unit + b * dot m z.
Proof. intros Hm H. rewrite <- !dot_linear. now apply dot_at_most. Qed.

Section Mixtures.
  Variables (S : system) (group : N -> N).
  Notation experiment := (experiment S group).

  Lemma weighted_experiment (b : row) (chosen : N -> bool) (f : N -> vector) : nonnegative b -> (forall j, experiment (f j)) ->
    let whole := dot b (fun j => if chosen j then 1 else 0) in
    0 <= whole /\ exists h, experiment h /\ forall t, dot b (fun j => if chosen j then f j t else 0) == whole * h t.
  Proof.
    intros Hb Hf. cbv zeta. induction b as [|[j q] b IH]; cbn [dot].
    { split; [lra|]. exists (f 0%N). split; trivial. intros; ring. }
    destruct IH as (H0 & h & Hh & E); [intros t r ?; apply (Hb t); now right|]. pose proof (Hb j q (or_introl eq_refl)) as Hq.
    set (whole := dot b _) in *. destruct (chosen j); (split; [lra|]); [|exists h; split; trivial; intros t; rewrite E; ring].
    destruct (Qlt_le_dec 0 q); [|exists h; split; trivial; intros t; rewrite E; assert (Z : q == 0) by lra; rewrite Z; ring].
    assert (P : q / (q + whole) * (q + whole) == q) by (field; lra).
    exists (fun t => q / (q + whole) * f j t + (1 - q / (q + whole)) * h t). split; [|intros t; rewrite E; field; lra].
    apply (by_mixture _ _ (q / (q + whole)) (f j) h); trivial; [|easy]. set (p := q / _) in *. clearbody p. nra.
  Qed.
End Mixtures.

Section Trial.
  Variables (S : system) (group : N -> N) (label_count offer_count : N) (offer_at : N -> trial_offer).
  Notation experiment := (experiment S group).

  (** A value for each offer and state. *)
  Notation values := (trial_offer -> vector).

  Definition is_for (L : row) (j : N) : bool := same (look S (like (offer_at j))) L.
  Definition blend (b : row) (y : values) : vector := fun t => product b (fun j => if is_for (look S t) j then y (offer_at j) t else 0).

  Definition check_blend (b : row) : result unit :=
    check_weights offer_count "TrialBlend" b ;;
    require "TrialBlend" (forallb (fun L => Qle_bool (product b (fun j => if is_for L j then 1 else 0)) 1)
                                  (sort (map (fun e => look S (like (offer_at (fst e)))) b))).

  Definition blends (b : row) : Prop := nonnegative b /\ forall L, dot b (fun j => if is_for L j then 1 else 0) <= 1.

  Lemma TrialBlend_sound b : proves (check_blend b) (blends b).
  Proof.
    unfold check_blend. call check_weights_sound as ? Hweights. need H. split; [intros j q [_ ?]%Hweights; lra|].
    intros L. destruct (existsb (fun e => is_for L (fst e)) b) eqn:Z.
    - apply existsb_exists in Z as (e & He & <-%same_eq). rewrite <- product_eq. apply Qle_bool_iff, (all_in H), in_sort, in_map_iff. eauto.
    - rewrite dot_zero; [lra|]. intros j q Hj. destruct (is_for L j) eqn:K; [|easy].
      apply not_true_iff_false in Z. destruct Z. apply existsb_exists. now exists (j, q).
  Qed.

  Lemma blend_experiment b y : blends b -> (forall j, experiment (y (offer_at j))) -> experiment (blend b y).
  Proof.
    intros [Hb Hsum] Hy. assert (Hzero : experiment (fun _ => 0)) by (apply constant_experiment; lra).
    assert (K : forall looks, experiment (fun t => if existsb (fun L => same L (look S t)) looks then blend b y t else 0)).
    { induction looks as [|L looks IH]; trivial.
      destruct (weighted_experiment S group b (is_for L) (fun j => y (offer_at j)) Hb Hy) as (H0 & h & Hh & E).
      specialize (Hsum L). set (whole := dot b _) in *.
      assert (Hpart : experiment (fun t => whole * h t)) by (apply (by_mixture _ _ whole h (fun _ => 0)); trivial; [lra|intros; ring]).
      apply (by_case _ _ (same L) _ _ _ Hpart IH). intros t. cbn [existsb]. destruct (same L (look S t)) eqn:Z; [|reflexivity].
      apply same_eq in Z. cbn [orb]. unfold blend. now rewrite product_eq, <- Z. }
    apply (equal_experiment _ _ _ _ (K (map (fun e => look S (like (offer_at (fst e)))) b))). intros t.
    destruct existsb eqn:Z; [easy|]. unfold blend. rewrite product_eq. apply dot_zero. intros j q Hj.
    destruct (is_for (look S t) j) eqn:E; [|easy]. apply not_true_iff_false in Z. destruct Z. apply existsb_exists.
    eexists. split; [apply in_map, Hj|exact E].
  Qed.

  Lemma blend_bounded b (f g z : values) x y t : blends b -> 0 <= x ->
    (forall j, f (offer_at j) t <= g (offer_at j) t + x + y * z (offer_at j) t) -> blend b f t <= blend b g t + x + y * blend b z t.
  Proof.
    intros [Hb Hsum] Hx H. unfold blend. rewrite !product_eq. specialize (Hsum (look S t)). eapply Qle_trans.
    - apply (dot_bounded b _ (fun j => if is_for (look S t) j then g (offer_at j) t else 0) (fun j => if is_for (look S t) j then 1 else 0)
                         (fun j => if is_for (look S t) j then z (offer_at j) t else 0) x y Hb).
      intros j. specialize (H j). destruct is_for; lra.
    - nra.
  Qed.

  Lemma blend_monotone b (f g : values) t : blends b -> (forall j, f (offer_at j) t <= g (offer_at j) t) -> blend b f t <= blend b g t.
  Proof. intros Hb H. eapply Qle_trans; [apply (blend_bounded b f g g 0 0 t Hb); [|intros j; specialize (H j)]|]; lra. Qed.

  (** * Offers *)

  Definition group_of_term (t : term) : N := group (hd 0%N (term_test t)).

  Definition check_term (t : term) : result unit :=
    require "Index" (ascending 0 label_count (term_test t)) ;;
    require "TrialOffer" (match term_test t with [] => false | [_] => true | _ => sets S end) ;;
    require "TrialOffer" (forallb (fun a => (group a =? group_of_term t)%N) (term_test t)) ;;
    check_blend (next t).

  Definition proper (t : term) : Prop :=
    test S (among (term_test t)) /\ inside group (group_of_term t) (among (term_test t)) /\ blends (next t).

  Lemma check_term_sound t : proves (check_term t) (proper t).
  Proof.
    unfold check_term. pass. need Htest. need Hgroup. call TrialBlend_sound as ? Hblend.
    split; [|split; trivial; intros a Ha%among_in; apply N.eqb_eq, (all_in Hgroup _ Ha)].
    destruct (term_test t) as [|a [|b l]]; [easy| |]; exists a; (split; [apply among_in; now left|auto]).
    right. now intros b [|[]]%among_in.
  Qed.

  Lemma ascending_distinct bound l : forall least, ascending least bound l = true -> NoDup l.
  Proof.
    induction l as [|i l IH]; intros least H; constructor; simpl in H; apply andb_prop in H as [_ H]; eauto.
    intros K. apply (ascending_in _ _ _ _ H) in K. lia.
  Qed.

  Definition check_offer_form (o : trial_offer) : result unit :=
    let alike s := same (look S s) (look S (like o)) in
    require "Index" (like o <? size S)%N ;; indices (size S) (low_table o) ;; indices (size S) (high_table o) ;;
    require "TrialOffer" (forallb alike (map fst (low_table o)) && forallb alike (map fst (high_table o))) ;;
    require "TrialOffer" (Qle_bool 0 (score o) && Qle_bool (score o) 1) ;;
    each check_term (offer_terms o) ;;
    require "TrialOffer" (ascending 0 4294967296 (map group_of_term (offer_terms o))).

  Definition well_formed (o : trial_offer) : Prop :=
    0 <= score o <= 1 /\ (forall t, In t (offer_terms o) -> proper t) /\ NoDup (map group_of_term (offer_terms o)).

  Lemma TrialOffer_sound o : proves (check_offer_form o) (well_formed o).
  Proof.
    unfold check_offer_form. cbv zeta. do 4 pass. need [?%Qle_bool_iff ?%Qle_bool_iff]%andb_prop.
    eapply ensures_bind; [apply each_sound; intros t _; apply check_term_sound|]. cbv beta. intros _ Hterms.
    need ?%ascending_distinct. now split.
  Qed.

  Definition open_for (t : term) (s : N) : list row := offered (among (term_test t)) (sort (moves S s)).
  Definition after (t : term) (y : values) (c : Q) : vector := fun x => blend (next t) y x - c.

  (** F(y) *)
  Definition yield_by (y : values) : values :=
    fun o s => score o + sum (fun t => moved (friend t) (open_for t s) (after t y (score o))) (offer_terms o).

  (** The trial, cut at a depth. *)
  Fixpoint cut (depth : nat) : values := match depth with O => fun _ _ => 0 | Datatypes.S depth => yield_by (cut depth) end.

  Hypothesis HS : regular S.
  Hypothesis Hvisible : no_silent_moves S.

  Lemma terms_experiment c (sign : term -> bool) (v : term -> vector) terms : 0 <= c <= 1 -> NoDup (map group_of_term terms) ->
    (forall t, In t terms -> proper t /\ experiment (v t)) ->
    experiment (fun s => c + sum (fun t => moved (sign t) (open_for t s) (fun x => v t x - c)) terms).
  Proof.
    intros Hc Hdistinct H. apply (by_offer _ _ c (map group_of_term terms)). induction terms as [|t l IH]; cbn [map sum].
    { apply no_term; trivial. intros; ring. }
    apply NoDup_cons_iff in Hdistinct as [Hnew Hdistinct]. destruct (H t (or_introl eq_refl)) as [(HA & Hin & _) Hv].
    eapply (add_term S group HS Hvisible) with (friend := sign t); [apply IH; auto with datatypes|exact Hnew|exact HA|exact Hin|exact Hv|].
    intros s. unfold term_at, open_for at 1. rewrite moved_sort. ring.
  Qed.

  Lemma cut_experiment depth : (forall j, well_formed (offer_at j)) -> forall j, experiment (cut depth (offer_at j)).
  Proof.
    intros H. induction depth as [|depth IH]; intros j; [apply (constant_experiment S group 0); lra|]. destruct (H j) as (Hc & Hterms & Hdistinct).
    apply (terms_experiment _ friend (fun t => blend (next t) (cut depth))); trivial.
    intros t Ht%Hterms. split; trivial. apply blend_experiment; trivial. apply Ht.
  Qed.
End Trial.
