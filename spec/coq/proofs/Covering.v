(** The upper bound: rules BoundCover, BoundLook, BoundAnswers, BoundMixture, BoundStep and BoundRoot. *)
Require Export Challenges.
Require Import BoundsData.

Definition positive_part (m : row) : Q := fold_right (fun e k => if positive_number (snd e) then add (snd e) k else k) 0 m.

Lemma positive_part_bounds m v : in_range_01 v -> dot m v <= positive_part m.
Proof.
  intros Hv. induction m as [|[s q] m IH]; [easy|]. cbn [positive_part fold_right dot snd]. fold (positive_part m).
  specialize (Hv s). destruct (positive_spec q); rewrite ?add_eq; nra.
Qed.

(** The right side of BoundStep is given by its values for the scores 0 and 1. *)
Definition at_score (c : Q) (k : Q * Q) : Q := (1 - c) * fst k + c * snd k.

Section Nodes.
  Variables (S : system) (group : N -> N) (nodes : list claim) (node_count : N) (node_at : N -> claim).
  Hypothesis Hnodes : forall j, (j < node_count)%N -> In (node_at j) nodes.

  Definition obeys (v : vector) : Prop := in_range_01 v /\ forall n, In n nodes -> dot (claimed_row n) v <= claimed_bound n.

  Definition cost (x cover : row) : result Q :=
    check_weights node_count "BoundCover" cover ;;
    Ok (add (product cover (fun j => claimed_bound (node_at j))) (positive_part (minus x (times cover (fun j => claimed_row (node_at j)))))).

  Lemma BoundCover_sound x cover : ensures (cost x cover) (fun k => forall v, obeys v -> dot x v <= k).
  Proof.
    unfold cost. call check_weights_sound as ? H. intros v [Hrange Hv]. rewrite add_eq, product_eq. set (rest := minus _ _).
    pose proof (positive_part_bounds rest v Hrange) as K. unfold rest at 1 in K. rewrite dot_minus, dot_times in K.
    enough (dot cover (fun j => dot (claimed_row (node_at j)) v) <= dot cover (fun j => claimed_bound (node_at j))) by lra.
    apply dot_monotone. intros j q [? ?]%H. split; [lra|auto].
  Qed.

  Fixpoint mixed (C : list N) (members : list member) (given : list row) : result row :=
    match members, given with
    | [], [] => Ok []
    | x :: members, mixture :: given =>
        let P := open_rows C x in
        check_weights (count P) "BoundMixture" mixture ;;
        require "BoundMixture" (Qeq_bool (product mixture ones) 1) ;;
        rest <- mixed C members given ;;
        Ok (plus (scale (fst x) (times mixture (get [] (table_of P)))) rest)
    | _, _ => Rejected "BoundAnswers"
    end.

  Lemma BoundMixture_sound C members : forall given, ensures (mixed C members given) (fun y =>
    forall value u, (forall x, In x members -> every_move value u C x) -> sum value members <= dot y u).
  Proof.
    induction members as [|x l IH]; intros [|mixture given]; try easy. cbn [mixed]. cbv zeta.
    call check_weights_sound as ? Hweights. need Hsum%Qeq_bool_eq. call IH as rest Hrest. intros value u H.
    rewrite product_eq in Hsum. rewrite dot_plus, dot_scale, dot_times, <- dot_scaled. simpl sum.
    apply Qplus_le_compat; [|apply Hrest; auto with datatypes].
    apply (mean_at_least (n := count (open_rows C x)) (conj Hweights Hsum)).
    intros j q [Hj _]%Hweights. apply (H x); [now left|]. apply (in_table_of []). eauto.
  Qed.

  Definition gain (ch : challenge) (given : answer) : result (Q * Q) :=
    y <- mixed (tested ch) (answering ch) (mixtures given) ;;
    let child := plus (fixed_part ch) y in
    k <- cost child (cover given) ;; Ok (k, add k (- product child ones)).

  Definition answered (c : Q) (ch : challenge) (k : Q) : Prop :=
    forall v value members, obeys v -> dominates value (fun t => v t - c) members ch -> sum value members <= k.

  Lemma gain_sound c ch given : ensures (gain ch given) (fun k => answered c ch (at_score c k)).
  Proof.
    unfold gain. call BoundMixture_sound as y Hy. cbv zeta. call BoundCover_sound as k Hk. intros v value members Hv%Hk [H%Hy L].
    unfold at_score. cbn [fst snd]. rewrite add_eq, product_eq, dot_plus. rewrite dot_plus in Hv. rewrite dot_shifted in H, L.
    unfold ones. lra.
  Qed.

  (** The greatest gain over some challenges, or 0; and the answers that are left. *)
  Fixpoint greatest_gain (challenges : list challenge) (given : list answer) : result (Q * Q * list answer) :=
    match challenges, given with
    | [], _ => Ok (0, 0, given)
    | ch :: challenges, first :: given =>
        k <- gain ch first ;; r <- greatest_gain challenges given ;;
        Ok (Qmax (fst k) (fst (fst r)), Qmax (snd k) (snd (fst r)), snd r)
    | _, [] => Rejected "BoundAnswers"
    end.

  Lemma greatest_gain_sound c challenges : 0 <= c <= 1 -> forall given, ensures (greatest_gain challenges given) (fun r =>
    0 <= at_score c (fst r) /\ forall ch, In ch challenges -> answered c ch (at_score c (fst r))).
  Proof.
    intros Hc. induction challenges as [|ch l IH]; intros given.
    { split; [unfold at_score; simpl; lra|easy]. }
    destruct given as [|first given]; [easy|]. cbn [greatest_gain]. call (gain_sound c) as k Hk. call IH as r [H0 Hr].
    cbn [ensures fst]. set (greatest := (Qmax _ _, _)).
    assert (at_score c k <= at_score c greatest /\ at_score c (fst r) <= at_score c greatest) as [L L'].
    { unfold at_score, greatest. cbn [fst snd].
      generalize (Q.le_max_l (fst k) (fst (fst r))) (Q.le_max_r (fst k) (fst (fst r))) (Q.le_max_l (snd k) (snd (fst r))) (Q.le_max_r (snd k) (snd (fst r))).
      generalize (Qmax (fst k) (fst (fst r))) (Qmax (snd k) (snd (fst r))). intros. split; nra. }
    split; [lra|]. intros other [<-|K%Hr] v value members Hv H; [specialize (Hk v value members Hv H)|specialize (K v value members Hv H)]; lra.
  Qed.

  Section Node.
    (** The node's states with all their moves. *)
    Variable states : list member.

    Definition members_of (G : N) : list member :=
      filter (fun x => negb (is_nil (snd x))) (map (fun x => (fst x, filter (fun m => (group (fst m) =? G)%N) (snd x))) states).

    Definition challenges_of (G : N) : result (list challenge) :=
      let members := members_of G in
      if sets S && negb (singles_suffice members) && (20 <? count (labels_of_members members))%N
      then Undecided "a node needs the tests of more than 20 labels"
      else Ok (flat_map (challenges_under members) (tests_of_members (sets S) members)).

    Fixpoint gains (groups : list N) (given : list answer) : result (Q * Q) :=
      match groups with
      | [] => require "BoundAnswers" (is_nil given) ;; Ok (0, 0)
      | G :: groups =>
          challenges <- challenges_of G ;; r <- greatest_gain challenges given ;; rest <- gains groups (snd r) ;;
          Ok (add (fst (fst r)) (fst rest), add (snd (fst r)) (snd rest))
      end.

    Lemma sum_members G A friend u : inside group G A -> sum (term_value A friend u) states == sum (term_value A friend u) (members_of G).
    Proof.
      intros Hin. unfold members_of. induction states as [|[q ms] l IH]; [easy|]. cbn [map filter sum fst snd].
      assert (E : offered A ms = offered A (filter (fun m => (group (fst m) =? G)%N) ms)).
      { unfold offered. f_equal. clear IH. induction ms as [|[a p] ms IH]; trivial. simpl.
        destruct (A a) eqn:Z; [rewrite (Hin a Z), N.eqb_refl|destruct N.eqb; trivial]; simpl; rewrite Z; congruence. }
      rewrite IH. unfold term_value at 1. cbn [fst snd]. rewrite E.
      destruct (filter _ ms); cbn [is_nil negb sum]; [|reflexivity]. change (offered A []) with (@nil row). rewrite moved_nil. ring.
    Qed.

    Definition bounds_group (c : Q) (G : N) (k : Q) : Prop := forall A friend v, test S A -> inside group G A -> obeys v ->
      sum (term_value A friend (fun t => v t - c)) states <= k.

    Lemma gains_sound c groups : 0 <= c <= 1 -> forall given, ensures (gains groups given) (fun k => shared groups (bounds_group c) (at_score c k)).
    Proof.
      intros Hc. induction groups as [|G l IH]; intros given; cbn [gains].
      { pass. apply shared_nil. unfold at_score; simpl; lra. }
      unfold challenges_of. cbv zeta. destruct (_ && _ && _); [easy|]. cbn [bind].
      call (greatest_gain_sound c _ Hc) as r [H0 Hr]. call IH as rest Hrest.
      eapply shared_cons; [|exact H0| |exact Hrest|unfold at_score; cbn [fst snd]; rewrite !add_eq; lra].
      - intros K x y Hx L A friend v HA Hin Hv. specialize (Hx A friend v HA Hin Hv). lra.
      - intros A friend v HA Hin Hv. rewrite (sum_members G) by trivial.
        destruct (term_challenged S A friend (fun t => v t - c) (members_of G) HA) as [->|(ch & K%Hr & H)]; trivial. now apply (K v).
    Qed.
  End Node.

  Definition check_node (n : claim) : result unit :=
    let g := claimed_row n in
    let states := map (fun e => (snd e, sort (moves S (fst e)))) g in
    let first := look S (fst (hd (0%N, 0) g)) in
    indices (size S) g ;;
    require "Number" (forallb (fun e => negb (is_zero (snd e))) g) ;;
    require "BoundLook" (forallb (fun e => same (look S (fst e)) first) g) ;;
    k <- gains states (groups_of group (flat_map snd states)) (answers n) ;;
    require "BoundStep" (Qle_bool (fst k) (claimed_bound n) && Qle_bool (product g ones + snd k) (claimed_bound n)).

  Definition justified (n : claim) : Prop :=
    (exists L, forall s q, In (s, q) (claimed_row n) -> look S s = L) /\
    forall c groups f, offer S group obeys c groups f -> dot (claimed_row n) f <= claimed_bound n.

  Hypothesis HS : regular S.
  Hypothesis Hvisible : no_silent_moves S.

  Lemma BoundStep_sound n : proves (check_node n) (justified n).
  Proof.
    unfold check_node, justified. cbv zeta. set (g := claimed_row n). set (states := map _ g). set (listed := groups_of _ _).
    do 2 pass. need Hlook. pose proof (fun c Hc => gains_sound states c listed Hc (answers n)) as Hgains.
    destruct gains as [k| |]; try easy. cbn [bind]. need [L0%Qle_bool_iff L1%Qle_bool_iff]%andb_prop. split.
    { eexists. intros s q Hs. apply same_eq, (all_in Hlook _ Hs). }
    intros c groups f H. pose proof (offer_score _ _ _ _ _ _ H) as Hc. destruct (Hgains c Hc) as (share & Hshare & Hlisted & Hsum).
    specialize (Hsum _ (offer_groups _ _ _ _ _ _ H)). rewrite product_eq in L1. unfold at_score, ones in *.
    eapply Qle_trans; [apply (offer_at_most S group HS Hvisible obeys c g share groups f H)|nra].
    intros G A friend v HA Hin Hv.
    assert (E : dot g (term_at S friend A v c) == sum (term_value A friend (fun t => v t - c)) states).
    { unfold states. rewrite sum_map, dot_sum. apply sum_ext. intros e _. unfold term_value, term_at. cbn [fst snd]. now rewrite moved_sort. }
    rewrite E. destruct (in_dec N.eq_dec G listed) as [K|K]; [now apply Hlisted|].
    rewrite sum_zero; trivial. intros x Hx. unfold term_value.
    destruct (offered A (snd x)) as [|p P] eqn:Z; [rewrite moved_nil; ring|]. destruct K.
    assert (In p (offered A (snd x))) as (a & Hp & <-%Hin)%in_offered by (rewrite Z; now left).
    apply (in_groups_of group _ a p), in_flat_map. eauto.
  Qed.

  Hypothesis Hrange : forall f, experiment S group f -> in_range_01 f.

  (** The induction also carries that the vector is an experiment, for its range. *)
  Lemma nodes_obeyed : (forall n, In n nodes -> justified n) -> forall f, experiment S group f -> obeys f.
  Proof.
    intros Hall. enough (K : forall f, experiment S group f -> experiment S group f /\ obeys f) by apply K.
    assert (Hboth : forall f, experiment S group f -> (forall n, In n nodes -> dot (claimed_row n) f <= claimed_bound n) ->
      experiment S group f /\ obeys f) by (unfold obeys; auto).
    apply experiment_induction.
    - intros c groups f H.
      assert (offer S group (experiment S group) c groups f /\ offer S group obeys c groups f) as [Hf Hobeys].
      { induction H as [|groups f G A friend v u w h _ [] ? ? ? []]; split; try (now apply no_term); eapply one_more; eauto. }
      apply Hboth; [now apply by_offer in Hf|]. intros n [_ K]%Hall. eauto.
    - intros chosen f g h [Hf [_ Kf]] [Hg [_ Kg]] E. apply Hboth; [now apply (by_case _ _ chosen f g)|]. intros n Hn.
      destruct (Hall n Hn) as [[L HL] _]. rewrite (dot_ext_in _ h (if chosen L then f else g)); [destruct chosen; auto|].
      intros s q Hs. rewrite E, (HL s q Hs). now destruct chosen.
    - intros p f g h Hp [Hf [_ Kf]] [Hg [_ Kg]] E. apply Hboth; [now apply (by_mixture _ _ p f g)|]. intros n Hn.
      rewrite (dot_ext _ h _ E), (dot_linear _ (fun s => p * f s)), dot_scaled. generalize (Kf n Hn) (Kg n Hn). nra.
  Qed.
End Nodes.

Definition check_covering (S : system) (group : N -> N) (ratio : Q) (mu nu : row) (b : bounds) : result unit :=
  let node_count := count (claims b) in
  let node_at := get (Build_claim [] 0 []) (table_of (claims b)) in
  each (check_node S group node_count node_at) (claims b) ;;
  on_left <- cost node_count node_at (minus mu (scale ratio nu)) (left_root b) ;;
  on_right <- cost node_count node_at (minus nu (scale ratio mu)) (right_root b) ;;
  require "BoundRoot" (if is_one ratio && Qeq_bool (product mu ones) (product nu ones)
                       then Qle_bool on_left (upper b) || Qle_bool on_right (upper b)
                       else Qle_bool on_left (upper b) && Qle_bool on_right (upper b)).

Theorem BoundRoot_sound S group ratio mu nu b : regular S -> no_silent_moves S -> (forall f, experiment S group f -> in_range_01 f) ->
  proves (check_covering S group ratio mu nu b) (at_most (experiment S group) ratio mu nu (upper b)).
Proof.
  intros HS Hvisible Hrange. unfold check_covering. cbv zeta. set (node_at := get _ _).
  assert (Hnodes : forall j, (j < count (claims b))%N -> In (node_at j) (claims b)) by (intros j Hj; eapply in_table_of; now exists j).
  eapply ensures_bind; [apply each_sound; intros n _; now apply (BoundStep_sound S group (claims b))|]. cbv beta. intros _ Hall.
  pose proof (nodes_obeyed S group (claims b) Hrange Hall) as Hobeyed.
  call (BoundCover_sound (claims b) _ _ Hnodes) as on_left Hleft. call (BoundCover_sound (claims b) _ _ Hnodes) as on_right Hright.
  need H. intros f Hf. pose proof (Hobeyed _ (mirror_lemma _ _ f Hf)) as Hmirror. apply Hobeyed in Hf.
  generalize (Hleft _ Hf) (Hright _ Hf) (Hleft _ Hmirror) (Hright _ Hmirror). rewrite !dot_minus, !dot_scale.
  assert (M : forall m : row, dot m (fun s => 1 - f s) == dot m ones - dot m f).
  { unfold ones. induction m as [|[] m IH]; simpl; rewrite ?IH; ring. }
  rewrite !M. unfold gap. rewrite Q.max_lub_iff. destruct (is_one ratio && _) eqn:Z.
  - apply andb_prop in Z as [->%is_one_eq E%Qeq_bool_eq]. rewrite !product_eq in E.
    apply orb_prop in H as [?%Qle_bool_iff|?%Qle_bool_iff]; lra.
  - apply andb_prop in H as [?%Qle_bool_iff ?%Qle_bool_iff]. lra.
Qed.
