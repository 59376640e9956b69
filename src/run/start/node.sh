#!/bin/sh
# While a run goes on, this is the first `node` on the PATH of a shell or another program that is not Node. It puts
# linetick back into NODE_OPTIONS, which that program may have replaced or dropped, and hands over to the real `node`.
# run/loader/child-config.ts adds the two entries of PATH that are taken out here.

linetick_entries=$PATH:
linetick_path=
linetick_run=
while [ -n "$linetick_entries" ]; do
  linetick_entry=${linetick_entries%%:*}
  linetick_entries=${linetick_entries#*:}
  case $linetick_entry in
    */linetick-path) ;;
    */linetick-path/run/*) linetick_run=$linetick_entry ;;
    *) linetick_path=$linetick_path:$linetick_entry ;;
  esac
done
PATH=${linetick_path#:}

# Under the permission model, Node would not be allowed to read our files. A script's own arguments do not count.
for linetick_word in $NODE_OPTIONS "$@"; do
  case $linetick_last\ $linetick_word in
    *\ --permission | *\ --experimental[-_]permission) linetick_run= ;;
    -r\ * | --require\ * | --import\ * | *\ -*) ;;
    *.js | *.[cm]js | *.ts | *.[cm]ts) break ;;
  esac
  linetick_last=$linetick_word
done

case "${linetick_run:-/no-run/} $NODE_OPTIONS" in
  # There is no run, or it is known already.
  /no-run/* | */../preload.js*) ;;
  *) export NODE_OPTIONS="--require \"${linetick_run%%/linetick-path/*}/${linetick_run##*/}/../preload.js\" $NODE_OPTIONS" ;;
esac

# Some of Linux's shells drop a variable whose name they could not use, such as INPUT_MY-VAR. The system still has it, and
# sed quotes it for `eval`. The shell of macOS passes them on.
linetick_lost=
[ ! -r /proc/$$/environ ] || linetick_lost=$(LC_ALL=C /bin/sed -z "/^[A-Za-z_][A-Za-z0-9_]*=/d; /=/!d; s/'/'\\\\''/g; s/.*/'&' /" /proc/$$/environ 2>/dev/null | /usr/bin/tr -d '\0' 2>/dev/null)
[ -z "$linetick_lost" ] || eval "exec /usr/bin/env -- $linetick_lost node \"\$@\""
exec node "$@"
