# `-o build` takes the tools that are being tested, instead of making a release.
echo 'exec make -s -C "$ROOT" -o build BIN="$(dirname "$(command -v ctc)")" "$@"' > make-ct
mkdir -p 'my tools/bin' && echo mine > 'my tools/bin/other'
sh make-ct install PREFIX="$PWD/my tools"
cd 'my tools' && find . -type f ! -path './share/doc/*' | sort && ls share/doc/ct
grep '^\.[ST]H' 'my tools/share/man/man1/ctvm.1'
for file in 'my tools'/share/bash-completion/completions/* 'my tools'/share/zsh/*/* 'my tools'/share/fish/*/*; \
do grep -q generate "$file" || echo "$file lacks an option"; done
sh make-ct uninstall PREFIX="$PWD/my tools" && find 'my tools' -type f
# A package is staged under DESTDIR.
sh make-ct install DESTDIR="$PWD/stage" PREFIX=/opt/ct && ls stage/opt/ct && rm -r stage
# The tarball is enough to build and run all five languages.
sh make-ct dist DIST="$PWD" > /dev/null && tar -xzf ct-*.tar.gz && rm ct-*.tar.gz && mv ct-* unpacked
cp -R unpacked/share/doc/ct/testsuite/project . && PATH="$PWD/unpacked/bin:$PATH" && \
make -s -C project -I "$PWD/unpacked/include" check
