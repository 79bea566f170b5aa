(** The rules ExtremalList, ExtremalCone and ExtremalBalance. Here a member has the points of one test. *)
Require Export Certificate.

Notation member := (list row * Q)%type.

Fixpoint at_position {A} (l : list A) (i : N) : result A :=
  match l with
  | [] => Rejected "ExtremalList"
  | a :: rest => if (i =? 0)%N then Ok a else at_position rest (N.pred i)
  end.

Fixpoint pick (members : list member) (picks : list N) : result (list (member * row)) :=
  match members, picks with
  | [], [] => Ok []
  | t :: members, i :: picks => p <- at_position (fst t) i ;; rest <- pick members picks ;; Ok ((t, p) :: rest)
  | _, _ => Rejected "ExtremalList"
  end.

Definition plain_sum (W : list (member * row)) : row := total snd W.

(** From the picked point to each other point, by member and then by point. *)
Definition ways (W : list (member * row)) : list row :=
  flat_map (fun e => map (fun p => minus p (snd e)) (filter (fun p => negb (same p (snd e))) (fst (fst e)))) W.

Section Tuples.
  Variables (sums : table row) (bound : N).

  Fixpoint in_cones (z : row) (ways cones : list row) : result unit :=
    match ways, cones with
    | [], [] => Ok tt
    | way :: ways, cone :: cones =>
        indices bound cone ;;
        require "ExtremalCone" (forallb (fun e => positive_number (snd e)) cone) ;;
        require "ExtremalCone" (same way (times cone (fun l => minus (get z sums l) z))) ;;
        in_cones z ways cones
    | _, _ => Rejected "ExtremalList"
    end.

  Definition check_tuple (tuple : list (member * row) * list row) : result unit :=
    let W := fst tuple in
    in_cones (plain_sum W) (ways W) (snd tuple) ;;
    require "ExtremalBalance" (is_nil (total (fun e => scale (snd (fst e)) (snd e)) W)).

  Lemma in_cones_sound z x : (forall l, dot (get z sums l) x <= dot z x) ->
    forall ways cones, proves (in_cones z ways cones) (forall way, In way ways -> dot way x <= 0).
  Proof.
    intros Hz. induction ways0 as [|way rest IH]; intros [|cone cones]; try easy. cbn [in_cones].
    pass. need Hpos. need ->%same_eq. call IH as ? Hrest. intros way [<-|]; auto.
    rewrite dot_times. clear - Hz Hpos. induction cone as [|[l c] cone IH]; simpl in *; [lra|].
    destruct (positive_spec c); [|easy]. rewrite dot_minus. specialize (Hz l). specialize (IH Hpos). nra.
  Qed.
End Tuples.

Definition check_extremal (members : list member) (tuples : list (list N * list row)) : result unit :=
  require "ExtremalList" (negb (is_nil tuples)) ;;
  picked <- collect (fun t => W <- pick members (fst t) ;; Ok (W, snd t)) tuples ;;
  let sums := map (fun t => plain_sum (fst t)) picked in
  each (check_tuple (table_of sums) (count sums)) picked.

Definition picks_from (members : list member) (W : list (member * row)) : Prop :=
  map fst W = members /\ forall t p, In (t, p) W -> In p (fst t).

Lemma at_position_in {A} (l : list A) : forall i, ensures (at_position l i) (fun a => In a l).
Proof.
  induction l as [|a l IH]; [easy|]. intros i; cbn [at_position].
  destruct N.eqb; [now left|]. call IH as b Hb. now right.
Qed.

Lemma pick_sound members : forall picks, ensures (pick members picks) (picks_from members).
Proof.
  induction members as [|t members IH]; intros [|i picks]; try easy. cbn [pick].
  call at_position_in as p Hp. call IH as W [<- HW]. split; trivial. intros u q [[= <- <-]|]; auto.
Qed.

Lemma each_in {A} (check : A -> result unit) l a P :
  In a l -> proves (check a) P -> proves (each check l) P.
Proof.
  induction l as [|b l IH]; [easy|]. cbn [each]. intros [->|Ha] H; [|pass; auto].
  call H as ? HP. now destruct each.
Qed.

Theorem Extremal_sound members tuples x :
  proves (check_extremal members tuples) (dot members (fun P => best P x) == 0).
Proof.
  unfold check_extremal. need Hsome.
  eapply ensures_bind; [apply (collect_sound (fun _ t => picks_from members (fst t)))|].
  { intros t. call pick_sound as W HW. exact HW. }
  intros picked Hpicked. cbv zeta. set (sums := map _ picked).
  destruct (best_attained sums x) as (z & Hz & _ & Hmax); [now destruct Hpicked|].
  apply in_map_iff in Hz as ([W cones] & <- & HW). cbn [fst] in Hmax.
  assert (H : picks_from members W).
  { clear - Hpicked HW. induction Hpicked; [easy|]. destruct HW as [->|]; auto. }
  destruct H as [<- Hin]. apply (each_in _ _ _ _ HW). unfold check_tuple; cbn [fst snd].
  eapply ensures_bind; [apply (in_cones_sound _ _ _ x)|].
  { intros l. apply (table_of_in (fun z => dot z x <= _)); [lra|trivial]. }
  cbv beta. intros ? Hways. need Hbalance%is_nil_true.
  change 0 with (dot [] x). rewrite <- Hbalance, dot_total, dot_sum, sum_map.
  apply sum_ext. intros [[P weight] p] Hp; cbn [fst snd].
  rewrite dot_scale, (best_is P x p); [reflexivity|apply (Hin _ _ Hp)|].
  intros q Hq. destruct (same q p) eqn:E; [apply same_eq in E as ->; lra|].
  enough (H : dot (minus q p) x <= 0) by (rewrite dot_minus in H; lra).
  apply Hways, in_flat_map. eexists; split; [apply Hp|]. cbn [fst snd].
  apply (in_map (fun q => minus q p)), filter_In. now rewrite E.
Qed.
