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

# A name as one word of the shell.
ct.quote = '$(subst ','\'',$1)'
ct.space := $(subst ,, )

# Each target has files of its own there, so that parallel jobs never meet.
ct.own = $(CTDIR)/$(subst $(ct.space),++,$(subst /,--,$@))
ct.product = $(call ct.quote,$@)
ct.source = $(call ct.quote,$<)
ct.assembly = $(call ct.quote,$(ct.own).s)
ct.list = $(call ct.quote,$(ct.own).d)
ct.depfile = --depfile $(ct.list) --depfile-target $(ct.product)
ct.make-folders = mkdir -p $(call ct.quote,$(CTDIR)) "$$(dirname $(ct.product))"

# Adds the target PRODUCT.listed to a list, whose first line has the product in Make's own spelling.
# Make drops the backslash before a wildcard only if there is such a file, so it is dropped here.
ct.mark-listed = sed 's/: .*/.listed: ;/; s/\\\([[*?]\)/\1/g; q' $(ct.list) >> $(ct.list)

# Two commands rather than a pipe, so that Make sees either fail, whatever the shell. A tool that
# fails leaves its output as it was, so the next run tries again.
define ct.compile
@$(ct.make-folders)
$(CTC) --target $1 $(CTCFLAGS) $(ct.source) -o $(ct.assembly) $(ct.depfile)
$(CTAS) $(CTASFLAGS) $(ct.assembly) -o $(ct.product)
@$(ct.mark-listed)
endef

define ct.assemble
@$(ct.make-folders)
$(CTAS) $(CTASFLAGS) $(ct.source) -o $(ct.product) $(ct.depfile)
@$(ct.mark-listed)
endef

# Without its list, nothing shows that a product is up to date. So each rule comes twice. Make can
# use the first only if a list has declared PRODUCT.listed; the second always rebuilds.
# Usage: $(call ct.rule,PRODUCT,EXTENSION,RECIPE)
ct.rule = \
  $(eval %.$1: %.$2 | %.$1.listed ; $3) \
  $(eval %.$1: %.$2 ct.always ; $3)

# Usage: $(call ct.rules,PRODUCT,TARGET,EXTENSIONS)
ct.rules = \
  $(foreach extension,$3,$(call ct.rule,$1,$(extension),$$(call ct.compile,$2))) \
  $(call ct.rule,$1,s,$$(ct.assemble))

$(call ct.rules,cil,cil,ct lil ezc)
$(call ct.rules,evm,evm,ct lil cll mu)
$(call ct.rules,hex,evm,ct lil cll mu)

# None of the targets below may become the default goal.
ct.goal := $(.DEFAULT_GOAL)
.PHONY: ct.always
ct.always:
-include $(wildcard $(CTDIR)/*.d $(CTDIR)/.*.d)
.DEFAULT_GOAL := $(ct.goal)

endif
