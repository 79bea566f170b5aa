(** The rules FormulaOrder, FormulaTest, FormulaGap, AwaitEquation and MinimalChoice. Values are
    sparse, and are computed modulo [p], or exactly if [p] is 0. *)
Require Export Certificate Prefer Remainders Termination.

(** How many labels and observed vectors the statement has, for rule Index. *)
Record counts := { label_count : N; observed_count : N }.

(** A node's value as a row, and as a function. *)
Notation value := (row * vector)%type.

Definition operands (n : node) : list N :=
  match n with Observed _ => [] | Sum terms => map fst terms | Step _ prefer v => v :: prefer | Await _ v _ => [v] end.

Definition is_test (S : system) (A : list N) : bool :=
  match A with [] => false | [_] => true | _ => sets S end.

Lemma is_test_sound S A : is_test S A = true -> test S (among A).
Proof.
  destruct A as [|a A]; [easy|]. intros H. exists a. split; [apply among_in; now left|].
  destruct A; auto. right. now intros b [->|]%among_in.
Qed.

Section Tabulate.
  Variable f : N -> result Q.

  Fixpoint tabulate (states : list N) : result row :=
    match states with [] => Ok [] | s :: rest => q <- f s ;; m <- tabulate rest ;; Ok (push s q m) end.

  Lemma tabulate_sound (P : N -> Q -> Prop) bound : (forall s, ensures (f s) (P s)) ->
    forall states least, ascending least bound states = true ->
    ensures (tabulate states) (fun m => forall s,
      (In s states /\ exists q, P s q /\ entry m s == q) \/ (~ In s states /\ entry m s == 0)).
  Proof.
    intros Hf. induction states as [|t states IH]; intros least H; [now right|].
    apply andb_prop in H as [_ H]. cbn [tabulate]. call Hf as q Hq. call IH as m Hm. intros s.
    assert (E : entry (push t q m) s == entry ((t, q) :: m) s) by apply dot_push. rewrite entry_cons in E.
    destruct (N.eqb_spec t s) as [->|], (Hm s) as [(Hs & r & ? & ?)|[]].
    - apply (ascending_in _ _ _ _ H) in Hs. lia.
    - left. split; [now left|]. exists q. split; [trivial|lra].
    - left. split; [now right|]. exists r. split; [trivial|lra].
    - right. split; [now intros []|lra].
  Qed.
End Tabulate.

(** For each state, the label and the source of each move that has weight on it. *)
Definition sources_of (S : system) : table (list (N * N)) :=
  group (flat_map (fun s => flat_map (fun m => map (fun e => (fst e, (fst m, s))) (snd m)) (moves S s)) (range (size S))).

Section Evaluation.
  Variables (S : system) (limits : counts) (p : Z) (sources : table (list (N * N))) (visible : bool).

  Definition agreed (P : list row) (v : vector) : result Q :=
    match P with
    | [] => Ok 0
    | m :: rest =>
        let q := remainder p (product m v) in
        require "MinimalChoice" (forallb (fun k => Qeq_bool (remainder p (product k v)) q) rest) ;; Ok q
    end.

  Definition choose (P : list row) (prefer : list vector) (v : vector) : result Q :=
    if (p =? 0)%Z then Ok (greatest (fold_left keep_best prefer P) v)
    else collect (agreed P) prefer ;; agreed P v.

  Definition moving_into (A : N -> bool) (m : row) : list N :=
    flat_map (fun e => map snd (filter (fun f => A (fst f)) (get [] sources (fst e)))) m.

  (** A state with no move into the support of [v] yields 0, so only the others are visited. *)
  Definition step (A : N -> bool) (prefer : list vector) (v : value) : result row :=
    require "Silent" visible ;;
    let visited := sort (moving_into A (fst v)) in
    require "Index" (ascending 0 (size S) visited) ;;
    tabulate (fun s => choose (offered A (moves S s)) prefer (snd v)) visited.

  (** Likewise, both sides of the equation are 0 at the states that are not visited. *)
  Definition check_equation (A : N -> bool) (v : value) (result : row) :=
    let w := get 0 (spread result) in
    let visited := sort (map fst result ++ moving_into A (fst v) ++ moving_into (N.eqb silent) result) in
    require "AwaitEquation" (forallb (fun s => is_solved A (moves S s) (snd v) w (w s)) visited).

  Definition value_of (values : table value) : N -> value := get ([], fun _ => 0) values.

  Definition evaluate (states : list N) (values : table value) (index : N) (n : node) : result row :=
    require "FormulaOrder" (forallb (fun i => (i <? index)%N) (operands n)) ;;
    match n with
    | Observed i =>
        require "Index" ((i <? observed_count limits)%N && ascending 0 (size S) states) ;;
        tabulate (fun s => Ok (remainder p (product (look S s) (unit_vector i)))) states
    | Sum terms =>
        indices index terms ;;
        require "MinimalPrime" (forallb (fun e => has_remainder p (snd e)) terms) ;;
        Ok (remainders p (times terms (fun i => fst (value_of values i))))
    | Step A prefer v =>
        require "Index" (ascending 0 (label_count limits) A) ;;
        require "FormulaTest" (is_test S A) ;;
        step (among A) (map (fun i => snd (value_of values i)) prefer) (value_of values v)
    | Await A v result =>
        indices (size S) result ;;
        require "MinimalPrime" (forallb (fun e => has_remainder p (snd e)) result) ;;
        require "Index" (ascending 0 (label_count limits) A) ;;
        require "FormulaTest" (is_test S A) ;;
        if (p =? 0)%Z then check_equation (among A) (value_of values v) result ;; Ok result else
        m <- step (among A) [] (value_of values v) ;; require "AwaitEquation" (same m (remainders p result)) ;; Ok m
    end.

  (** Only for speed: the nodes that a [Step] looks into, and each node's last use. *)
  Variables (looked_into : N -> bool) (last_use : N -> N) (seeing : node -> list N).
  Context {T : Type} (visit : T -> N -> row -> result T).

  Fixpoint run (nodes : list node) (index : N) (values : table value) (state : T) : result T :=
    match nodes with
    | [] => Ok state
    | n :: rest =>
        m <- evaluate (seeing n) values index n ;;
        state <- visit state index m ;;
        let values := put index (m, if looked_into index then get 0 (spread m) else entry m) values in
        let done := filter (fun i => (last_use i <=? index)%N) (index :: operands n) in
        run rest (N.succ index) (fold_right (fun i => put i ([], fun _ => 0)) values done) state
    end.

  (** [w] is a vector of V, modulo [p]. *)
  Definition known (w : vector) : Prop := exists v, Vw S v /\ forall s, null p (v s - w s).
  Definition good (v : value) : Prop := known (snd v) /\ forall s, snd v s == entry (fst v) s.

  Hypothesis HS : regular S.
  Hypothesis Hterm : terminates S.
  Hypothesis Hvisible : visible = true -> no_silent_moves S.
  Hypothesis Hp : modulus p.
  Hypothesis Hweights : forall s a m, In (a, m) (moves S s) -> forallb (fun e => has_remainder p (snd e)) m = true.
  Hypothesis Hsources : forall s a m t q, In (a, m) (moves S s) -> In (t, q) m -> In (a, s) (get [] sources t).
  Hypothesis Hseeing : forall i s, ~ In s (seeing (Observed i)) -> observed S i s == 0.

  Lemma known_near u w : known u -> (forall s, null p (u s - w s)) -> known w.
  Proof. intros (v & Hv & H) E. exists v. split; trivial. intros s. apply (null_sum p Hp _ _ _ (H s) (E s)). ring. Qed.

  Lemma known_equal u w : known u -> (forall s, u s == w s) -> known w.
  Proof. intros H E. apply (known_near _ _ H). intros s. apply null_zero; trivial. rewrite E. ring. Qed.

  Lemma known_V v : Vw S v -> known v.
  Proof. exists v. split; trivial. intros s. apply null_zero; trivial. ring. Qed.

  Lemma known_exact w : p = 0%Z -> known w -> Vw S w.
  Proof. intros E (v & Hv & H). apply (Vw_equal S v); trivial. intros s. specialize (H s). rewrite E in H. apply null_exact in H. lra. Qed.

  Lemma good_nothing : good ([], fun _ => 0).
  Proof. split; [apply known_V, Vw_zero|easy]. Qed.

  Lemma agreed_sound P w : ensures (agreed P w) (fun q => (P = [] -> q == 0) /\ forall m, In m P -> null p (dot m w - q)).
  Proof.
    destruct P as [|m rest]; [easy|]. unfold agreed. cbv zeta. need H. split; [easy|].
    intros k [<-|<-%(all_in H)%Qeq_bool_eq]; rewrite <- (product_eq _ w) at 1; now apply null_remainder.
  Qed.

  Lemma not_moving_into A s a m u (w : vector) : (forall t, w t == entry u t) ->
    ~ In s (moving_into A u) -> In (a, m) (moves S s) -> A a = true -> dot m w == 0.
  Proof.
    intros E Hs Hm Ha. apply dot_zero. intros t q Ht. rewrite E. apply entry_absent. intros (e & <- & He)%in_map_iff.
    apply Hs, in_flat_map. exists e. split; trivial. apply (in_map snd _ (a, s)), filter_In. eauto.
  Qed.

  Lemma AwaitEquation_sound A v m : p = 0%Z -> test S A -> good v -> proves (check_equation A v m) (known (entry m)).
  Proof.
    intros Ep HA [Hv Ev]. unfold check_equation. cbv zeta. set (visited := sort _). need H.
    apply (known_equal (get 0 (spread m))); [|apply get_spread]. apply known_V, (Vw_solution S HS A (snd v)); auto using known_exact.
    intros s. destruct (in_dec N.eq_dec s visited) as [Hs|Hs]; [apply is_solved_sound, (all_in H s Hs)|].
    unfold visited in Hs. rewrite in_sort, !in_app_iff in Hs.
    apply (solved_equal _ _ _ _ 0); [|rewrite get_spread, entry_absent; [easy|tauto]].
    apply solved_zero. intros [a k] Hk. unfold is_open, gain, is_silent. cbn [fst snd]. destruct (N.eqb_spec a silent) as [->|]; intros Ha.
    - apply (not_moving_into (N.eqb silent) s silent k m); auto using get_spread, N.eqb_refl.
    - apply (not_moving_into A s a k (fst v)); auto.
  Qed.

  Lemma step_sound A prefer v : test S A -> (forall u, In u prefer -> known u) -> good v ->
    ensures (step A prefer v) (fun m => known (entry m)).
  Proof.
    intros HA Hprefer [Hv Ev]. unfold step. need Hno%Hvisible. pose proof (fun u => Vw_is_V S HS u Hno) as HV.
    cbv zeta. set (visited := sort _). need Hascending.
    assert (Hzero : forall s m, ~ In s visited -> In m (offered A (moves S s)) -> dot m (snd v) == 0).
    { intros s m Hs (a & Hm & Ha)%in_offered. apply (not_moving_into A s a m (fst v)); trivial. now rewrite <- in_sort. }
    unfold choose. destruct (Z.eqb_spec p 0) as [E|_].
    - set (w := fun s => best (fold_left keep_best prefer (offered A (moves S s))) (snd v)).
      eapply ensures_weaken; [eapply (tabulate_sound _ (fun s q => q == w s)), Hascending|].
      { intros s. apply greatest_eq. }
      intros m Hm. apply (known_equal w).
      + apply known_V, HV, (closed_under_all S prefer (fun s => offered A (moves S s)));
          [now apply closed_under_test; [apply HS|]|intros; apply HV|apply HV]; auto using known_exact.
      + intros s. destruct (Hm s) as [(_ & q & ? & ?)|[Hs ->]]; [lra|].
        apply best_zero. intros k Hk%keep_all_incl. eauto.
    - eapply ensures_weaken; [eapply tabulate_sound, Hascending; intros s; pass; apply agreed_sound|].
      cbv beta. intros m Hm. destruct Hv as (u & Hu & Hnear). exists (B S A u). split; [now apply HV, V_step, HV|].
      intros s. unfold B. destruct (nil_or_not (offered A (moves S s))) as [E|Hsome].
      + apply null_zero; trivial. rewrite E, best_nil. destruct (Hm s) as [(_ & q & [Z _] & ?)|[]]; [apply Z in E|]; lra.
      + destruct (best_attained _ u Hsome) as (k & Hk & -> & _).
        apply (null_sum p Hp (dot k u - dot k (snd v)) (dot k (snd v) - entry m s)); [| |ring].
        * apply in_offered in Hk as (a & Hk & _). eauto using null_dot.
        * destruct (Hm s) as [(_ & q & [_ H] & ->)|[Hs ->]]; auto. apply null_zero; trivial. now rewrite (Hzero s k).
  Qed.

  Lemma evaluate_sound values index n : (forall i, good (value_of values i)) ->
    ensures (evaluate (seeing n) values index n) (fun m => known (entry m)).
  Proof.
    intros Hvalues. unfold evaluate. pass. destruct n as [i|terms|A prefer v|A v m].
    - need [_ H]%andb_prop.
      eapply ensures_weaken; [eapply (tabulate_sound _ (fun s q => null p (observed S i s - q))), H|].
      { intros s. unfold ensures, observed, entry. rewrite <- product_eq. now apply null_remainder. }
      intros m Hm. exists (observed S i). split; [constructor|]. intros s.
      destruct (Hm s) as [(_ & q & ? & ->)|[Hs ->]]; trivial. apply null_zero; trivial. now rewrite Hseeing.
    - pass. need H. eapply known_near; [|intros s; now apply null_remainders].
      apply (known_equal (fun s => dot terms (fun i => snd (value_of values i) s))).
      2: { intros s. unfold entry. rewrite dot_times. apply dot_ext. intros i. apply Hvalues. }
      induction terms as [|[i c] terms IH]; [apply known_V, Vw_zero|].
      apply andb_prop in H as [Hc%has_remainder_whole (u & Hu & Nu)%IH]. destruct (Hvalues i) as [(v & Hv & Nv) _].
      exists (fun s => u s + c * v s). split; [now apply Vw_linear|]. intros s.
      eapply null_proper; [|apply (null_linear p Hp _ _ _ (Nu s) Hc (Nv s))]. simpl. ring.
    - pass. need HA%is_test_sound. apply step_sound; trivial. intros u (i & <- & _)%in_map_iff. apply Hvalues.
    - do 3 pass. need HA%is_test_sound. destruct (Z.eqb_spec p 0).
      + now call AwaitEquation_sound as ? H.
      + eapply ensures_bind; [now apply step_sound|]. intros. now pass.
  Qed.

  Lemma run_sound (I : T -> Prop) :
    (forall state index m, I state -> known (entry m) -> ensures (visit state index m) I) ->
    forall nodes index values state, (forall i, good (value_of values i)) -> I state ->
    ensures (run nodes index values state) I.
  Proof.
    intros Hvisit. induction nodes as [|n nodes IH]; intros index values state Hvalues Hstate; trivial.
    cbn [run]. call evaluate_sound as m Hm. call Hvisit as next Hnext. cbv zeta. apply IH; trivial.
    intros i. unfold value_of. induction (filter _ _) as [|j done IHdone]; cbn [fold_right]; rewrite get_put.
    - destruct N.eqb; [|apply Hvalues]. destruct looked_into; [|easy].
      split; [apply (known_equal _ _ Hm); symmetry|intros s]; apply get_spread.
    - destruct N.eqb; auto using good_nothing.
  Qed.
End Evaluation.

(** Computes the nodes in order, and shows each to [visit]. *)
Definition run_formula {T} (S : system) (limits : counts) (p : Z) (visit : T -> N -> row -> result T)
    (nodes : list node) (start : T) : result T :=
  check_termination S ;;
  let numbers s := look S s :: map snd (moves S s) in
  require "MinimalPrime"
    (forallb (fun s => forallb (forallb (fun e => has_remainder p (snd e))) (numbers s)) (range (size S))) ;;
  let uses := fold_left (fun t e => fold_left (fun t i => put i (snd e) t) (operands (fst e)) t)
                        (combine nodes (range (count nodes))) empty in
  let looked := fold_left (fun t n => match n with Step _ _ _ | Await _ _ _ => fold_left (fun t i => put i true t) (operands n) t | _ => t end)
                          nodes empty in
  let seeing := group (flat_map (fun s => map (fun e => (fst e, s)) (look S s)) (range (size S))) in
  run S limits p (sources_of S) (is_visible S) (get false looked) (get 0%N uses)
      (fun n => match n with Observed i => get [] seeing i | _ => [] end) visit nodes 0 empty start.

Lemma run_formula_sound {T} S limits p visit nodes start (I : T -> Prop) : regular S -> modulus p -> I start ->
  (forall state index m, I state -> known S p (entry m) -> ensures (visit state index m) I) ->
  ensures (run_formula S limits p visit nodes start) I.
Proof.
  intros HS Hp Hstart Hvisit. pose proof (proj1 HS) as Hfinite. unfold run_formula. cbv zeta.
  call Termination_sound as ? Hterm. need Hnumbers.
  assert (Hstate : forall s m, In m (moves S s) -> In s (range (size S))).
  { intros s m. rewrite in_range. now destruct (N.lt_ge_cases s (size S)) as [|[_ ->]%Hfinite]. }
  apply run_sound; trivial.
  - now apply is_visible_sound.
  - intros s a m Hm. apply (all_in (all_in Hnumbers s (Hstate _ _ Hm))). right. apply (in_map snd _ _ Hm).
  - intros s a m t q Hm Ht. apply in_group, in_flat_map. exists s. split; eauto.
    apply in_flat_map. exists (a, m). split; trivial. apply in_map_iff. now exists (t, q).
  - intros i s Hs. unfold observed. destruct (N.lt_ge_cases s (size S)) as [L%in_range|[-> _]%Hfinite]; [|easy].
    apply entry_absent. intros (e & <- & He)%in_map_iff. apply Hs, in_group, in_flat_map.
    exists s. split; trivial. apply in_map_iff. eauto.
  - intros i. unfold value_of. rewrite get_empty. now apply good_nothing.
Qed.

Definition check_formula (S : system) (limits : counts) (nodes : list node) (mu nu : row) : result verdict :=
  last <- run_formula S limits 0 (fun _ _ m => Ok m) nodes [] ;;
  let f := get 0 (spread last) in
  require "FormulaGap" (negb (Qeq_bool (product mu f) (product nu f))) ;;
  Ok (NotEquivalent (product mu f) (product nu f)).

Theorem Formula_sound S limits nodes mu nu : regular S ->
  ensures (check_formula S limits nodes mu nu) (correct (Vw S) (Comparison mu nu)).
Proof.
  intros HS. unfold check_formula.
  eapply ensures_bind; [apply (run_formula_sound _ _ _ _ _ _ (fun m => Vw S (entry m))); auto using modulus_0|].
  - apply Vw_zero.
  - intros _ _ m _. now apply known_exact.
  - cbv beta zeta. intros m Hm. need H%negb_true_iff%Qeq_bool_neq. split; trivial.
    exists (get 0 (spread m)). rewrite !product_eq. split; [|easy].
    apply (Vw_equal _ _ _ Hm). symmetry. apply get_spread.
Qed.
