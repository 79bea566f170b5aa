(** How a check ends, and tactics that walk through one. [ensures check P] says that [P] holds of
    the result if the check passes. Nothing is claimed of a check that fails. *)
From Coq Require Export Bool Lia Lqa.
From Coq Require String.
Export String.StringSyntax.
Bind Scope string_scope with String.string.
Require Export Semantics.

(** [Rejected] names a rule of spec/rules.md, and [Undecided] a limit. *)
Inductive result (A : Type) :=
| Ok (value : A)
| Rejected (rule : String.string)
| Undecided (limit : String.string).
Arguments Ok {A}.
Arguments Rejected {A}.
Arguments Undecided {A}.

Definition bind {A C} (first : result A) (next : A -> result C) : result C :=
  match first with Ok a => next a | Rejected r => Rejected r | Undecided l => Undecided l end.
Notation "x <- a ;; b" := (bind a (fun x => b)) (at level 61, a at next level, right associativity).
Notation "a ;; b" := (bind a (fun _ => b)) (at level 61, right associativity).

Definition require (rule : String.string) (holds : bool) : result unit :=
  if holds then Ok tt else Rejected rule.

Fixpoint each {A} (check : A -> result unit) (l : list A) : result unit :=
  match l with [] => Ok tt | a :: rest => check a ;; each check rest end.

Fixpoint collect {A C} (f : A -> result C) (l : list A) : result (list C) :=
  match l with [] => Ok [] | a :: rest => c <- f a ;; cs <- collect f rest ;; Ok (c :: cs) end.

Definition ensures {A} (check : result A) (P : A -> Prop) : Prop :=
  match check with Ok a => P a | _ => True end.
Notation proves check P := (ensures check (fun _ => P)).

Lemma ensures_bind {A C} (a : result A) (f : A -> result C) P R :
  ensures a P -> (forall out, P out -> ensures (f out) R) -> ensures (bind a f) R.
Proof. destruct a; simpl; auto. Qed.

Lemma ensures_weaken {A} (a : result A) (P R : A -> Prop) :
  ensures a P -> (forall out, P out -> R out) -> ensures a R.
Proof. destruct a; simpl; auto. Qed.

Lemma ensures_nothing {A} (a : result A) : proves a True.
Proof. now destruct a. Qed.

Lemma require_sound rule holds : proves (require rule holds) (holds = true).
Proof. now destruct holds. Qed.

(** [call lemma as x H] steps over a check whose lemma gives [H] of its result [x]. *)
Tactic Notation "call" uconstr(lemma) "as" simple_intropattern(x) simple_intropattern(H) :=
  lazymatch goal with |- ensures (bind _ _) _ => eapply ensures_bind | _ => eapply ensures_weaken end;
  [eapply lemma; eauto | cbv beta; intros x H].
Tactic Notation "need" simple_intropattern(H) := call require_sound as ? H.
(** For a check that soundness does not rest on. *)
Ltac pass := eapply ensures_bind; [apply ensures_nothing | intros ? _].

Lemma each_sound {A} (P : A -> Prop) check l :
  (forall a, In a l -> proves (check a) (P a)) -> proves (each check l) (forall a, In a l -> P a).
Proof.
  induction l as [|a l IH]; intros H; [easy|]. simpl each.
  call (H a (or_introl eq_refl)) as ? Ha.
  eapply ensures_weaken; [apply IH; auto with datatypes|]. intros ? Hl b [<-|]; auto.
Qed.

Lemma collect_sound {A C} (P : A -> C -> Prop) f l :
  (forall a, ensures (f a) (P a)) -> ensures (collect f l) (Forall2 P l).
Proof.
  intros H. induction l as [|a l IH]; simpl collect; [constructor|].
  call H as c Hc. call IH as cs Hcs. now constructor.
Qed.

Definition is_nil {A} (l : list A) : bool := match l with [] => true | _ => false end.

Lemma is_nil_true {A} (l : list A) : is_nil l = true -> l = [].
Proof. now destruct l. Qed.

Lemma all_in {A} {f : A -> bool} {l} : forallb f l = true -> forall a, In a l -> f a = true.
Proof. apply forallb_forall. Qed.

(** [rule] demands that there are as many data as things to check. *)
Fixpoint each_pair {A C} (rule : String.string) (check : A -> C -> result unit) (l : list A) (data : list C) : result unit :=
  match l, data with
  | [], [] => Ok tt
  | a :: l, c :: data => check a c ;; each_pair rule check l data
  | _, _ => Rejected rule
  end.

Lemma each_pair_sound {A C} (P : A -> Prop) rule (check : A -> C -> result unit) :
  (forall a c, proves (check a c) (P a)) -> forall l data, proves (each_pair rule check l data) (forall a, In a l -> P a).
Proof.
  intros H. induction l as [|a l IH]; intros [|c data]; try easy. simpl each_pair.
  call H as ? Ha. call IH as ? Hl. intros b [<-|]; auto.
Qed.
