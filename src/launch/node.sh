#!/bin/sh
# While a run goes on, this is the first `node` on the PATH of a shell or another program that is not Node. It puts
# linetick back into NODE_OPTIONS, which that program may have replaced or dropped, and hands over to the real `node`.
# loader/inheritance.ts adds the two entries of PATH that are taken out here.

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

case "${linetick_run:-/no-run/} $NODE_OPTIONS $*" in
  # There is no run, it is known already, or Node would not be allowed to read our files.
  /no-run/* | */../preload.js* | *--permission* | *--experimental-permission*) ;;
  *) export NODE_OPTIONS="--require \"${linetick_run%%/linetick-path/*}/${linetick_run##*/}/../preload.js\" $NODE_OPTIONS" ;;
esac
exec node "$@"
