# `try ENTRY PATH OPTIONS` has the program read, create or resolve a path.
ctas "$FIXTURES/host.s" -o host.cil
echo 'entry=$1 path=$2; shift 2; exec ctvm "${0%try}host.cil" --entry $entry --env "ARG=$path" "$@"' > try
mkdir -p data/sub database other && echo inside > data/in && echo beside > other/in && echo secret | tee outside > database/in
# Any path that leads into a granted folder opens.
for path in data/in ./data//in "$PWD/data/in" data/sub/../in data/../data/in other/../data/in; do sh try read "$path" --dir data; done
cd data/sub && sh ../../try read ../in --dir ..
sh try read other/in --dir data --dir other && sh try read "$PWD/data/in" --dir /
ln -s ../in data/sub/up && ln -s "$PWD/data/in" data/absolute && ln -s ../other/in data/across && ln -s data door
for path in data/sub/up data/absolute data/across door/in; do sh try read $path --dir data --dir other; done
for path in data/in door/in door/missing/in; do sh try read $path --dir door; done
ln -s later data/early && sh try create data/early --dir data && sh try create door/new --dir data && ls data/later data/new
# No other does.
ln -s ../outside data/out && ln -s .. data/parent && ln -s ../made data/dangling && ln -s "$PWD/made" data/far
for path in outside data/../outside database/in data/out data/across data/parent/outside; do sh try read $path --dir data; done
for path in outside data/out data/parent/made data/dangling data/far data/missing/../../made; do sh try create $path --dir data; done
# Neither does padding help, up to the longest path that the system takes and past it.
for count in 500 508 509 510 511 512 2000; do \
path=$(awk -v n=$count 'BEGIN { while (n--) printf "data/../"; print "outside" }'); \
echo $(sh try read $path --dir data) $(sh try create $path --dir data); done 2> /dev/null
cat outside && test ! -e made
# What the system refuses gets no warning.
ln -s loop data/loop && for path in '' data data/missing data/in/ data/in/. data/loop; do sh try read "$path" --dir data; done
sh try create data/folder/ --dir data && test ! -e data/folder
# A path is resolved only if it exists and is granted.
for path in data door/sub/ data/sub/up data/absolute data/missing data/in/ data/out .; do sh try resolve $path --dir data; done | sed "s|^$(pwd -P)|HERE|"
# The buffers of open streams count against the memory, except for the first 64.
for size in 1K 1M; do sh try hoard data/in --dir data --max-memory $size; done
