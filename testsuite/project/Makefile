# A project in all five languages and assembly. With ct installed, run `make` and then `make check`.

include ct.mk

PROGRAMS := greet.cil double.cil double.evm square.cil square.evm
CONTRACTS := tips.evm counter.hex owner.hex

.PHONY: all check clean
all: $(PROGRAMS) $(CONTRACTS)

greet.cil: CTCFLAGS += -I lib
tips.evm: CTCFLAGS += -D LEAST=10
counter.hex: CTASFLAGS += --deploy

check: all
	ctvm greet.cil Ada
	ctvm double.cil 21
	ctvm -q double.evm --call 'twice(int32)(int32)' 21
	echo 12 | ctvm square.cil
	ctvm -q square.evm --data 12
	ctvm -q tips.evm --value 25
	ctvm -q counter.hex --create
	ctvm -q owner.hex --from 0x2a

clean:
	rm -rf $(PROGRAMS) $(CONTRACTS) $(CTDIR)
