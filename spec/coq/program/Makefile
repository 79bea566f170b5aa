# Run by ../build in _build/, on copies of the sources.
.DELETE_ON_ERROR:
PROOFS := $(wildcard *.v)
COQ := coqc -q -noglob -R . Distbisim

checker: closed big.ml main.ml
	ocamlfind ocamlopt -package zarith -linkpkg -w -a -inline 100 big.ml extracted.mli extracted.ml main.ml -o $@

# Each `Print Assumptions` of Theorems.v must find nothing, and print nothing else.
closed: $(PROOFS:.v=.vo)
	$(COQ) Theorems.v > assumptions
	@grep '^Print Assumptions' Theorems.v | sed 's/.*/Closed under the global context/' | diff - assumptions
	@grep -q '^Print Assumptions main_theorem\.$$' Theorems.v
	@grep -q '^Print Assumptions distance_theorem\.$$' Theorems.v
	@! grep -nwE 'Admitted|admit|Axioms?|Parameters?|Conjectures?' $(PROOFS)
	@echo "The theorems rest on no axiom."
	@touch $@

%.vo: %.v
	$(COQ) $< > /dev/null

dependencies: $(PROOFS)
	@coqdep -R . Distbisim $(PROOFS) > $@

include dependencies
