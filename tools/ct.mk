# Pattern rules for GNU Make, from the ct languages and from assembly to .cil, .evm and .hex files.
#
#     include ct.mk
#     all: game.cil token.hex
#     token.hex: CTASFLAGS += --deploy

ifndef ct.included
ct.included := yes

CTC ?= ctc
CTAS ?= ctas
CTCFLAGS ?=
CTASFLAGS ?=
# The folder for the lists of libraries and included files, and for assembly on its way to ctas.
CTDIR ?= .ct

# Each target has files of its own there, so that parallel jobs never meet.
ct.own = $(CTDIR)/$(subst /,--,$@)
ct.depfile = --depfile '$(ct.own).d' --depfile-target '$@'

# Two commands rather than a pipe, so that Make sees either fail, whatever the shell. A tool that
# fails leaves its output as it was, so the next run tries again.
define ct.compile
@mkdir -p '$(CTDIR)' '$(@D)'
$(CTC) --target $1 $(CTCFLAGS) '$<' -o '$(ct.own).s' $(ct.depfile)
$(CTAS) $(CTASFLAGS) '$(ct.own).s' -o '$@'
endef

define ct.assemble
@mkdir -p '$(CTDIR)' '$(@D)'
$(CTAS) $(CTASFLAGS) '$<' -o '$@' $(ct.depfile)
endef

# Usage: $(call ct.rules,PRODUCT,TARGET,EXTENSIONS)
ct.rules = \
  $(foreach extension,$3,$(eval %.$1: %.$(extension) ; $$(call ct.compile,$2))) \
  $(eval %.$1: %.s ; $$(ct.assemble))

$(call ct.rules,cil,cil,ct lil ezc)
$(call ct.rules,evm,evm,ct lil cll mu)
$(call ct.rules,hex,evm,ct lil cll mu)

# The lists hold rules, of which none may become the default goal.
ct.goal := $(.DEFAULT_GOAL)
-include $(wildcard $(CTDIR)/*.d)
.DEFAULT_GOAL := $(ct.goal)

endif
