#!/usr/bin/env bats
# Records and streams: what they say of themselves, and what becomes of damaged or re-saved ones.

load helpers

setup_file() {
    cd "$BATS_FILE_TMPDIR" || return
    cp "$ROOT/tests/data/small.wg" .
    wg-mesh small.wg -o mesh.nc
    wg-mesh small.wg small.wg:W=0.6 small.wg -D V=1,2 -o meshes.nc
    wg-mesh small.wg small.wg:W=0.6 | wg-bias | wg-modes -q -n 2 --order 2 |
        wg-pert -q -e 'vary W by=0.001' -e 'tolerance W sigma=0.01' | wg-lsbr -q |
        wg-evolve -q --length all=1 -o 'part-%d.nc'
}

fixtures() {
    cp "$BATS_FILE_TMPDIR"/* .
}

# edited FILE SED-SCRIPT: makes edited.nc by way of the text form.
edited() {
    ncdump -p 9,17 "$1" >before.cdl
    sed "$2" before.cdl >after.cdl
    run ! cmp -s before.cdl after.cdl
    ncgen -k 64-bit-offset -o edited.nc after.cdl
}

# like_part FILE: it stands for part-1.nc, both when read and when passed on.
like_part() {
    [ -e expected.tsv ] || wg-table part-0.nc part-1.nc >expected.tsv
    cat part-0.nc "$1" | wg-table | cmp - expected.tsv
    wg-evolve -q --length all=1 part-0.nc "$1" | wg-table | cmp - expected.tsv
}

@test "ncdump shows units, a long name and the tool of every variable" {
    fixtures
    [ "$(ncdump -k part-1.nc)" = '64-bit offset' ]
    ncdump -h part-1.nc >header
    local variables
    variables=$(grep -cE '^\s(double|int) ' header)
    holds "$variables > 80"
    for attribute in units long_name filter; do
        [ "$(grep -cE "\\w:$attribute = \"[^\"]" header)" = "$variables" ]
    done
    grep -q ':filters = "wg-mesh wg-bias wg-modes wg-pert wg-lsbr wg-evolve"' header
    grep -q ':history = "wg-mesh small.wg small.wg:W=0.6\\n"' header
}

@test "the manual names every variable and attribute of a record" {
    fixtures
    cp "$EXAMPLES"/{diode,heater,stressed,coplanar,slits}.wg .
    wg-mesh diode.wg | wg-bias -q --tol 0.1 -o carriers.nc
    wg-mesh heater.wg | wg-heat --tol 1e-2 | wg-modes -q --in core -n 1 --order 2 | wg-pert -e 'vary P' -o heat.nc
    wg-mesh stressed.wg | wg-stress --tol 0.1 -o stress.nc
    wg-mesh coplanar.wg | wg-modes --tol 0.1 -o line.nc
    wg-mesh slits.wg | wg-modes -n 1 --tol 1e-3 | wg-evolve -q --tol 0.1 -o 'port-%d.nc'
    # The variables of a field's mesh are named once, for all the prefixes.
    printf '%s\n' part-1.nc carriers.nc heat.nc stress.nc line.nc port-1.nc | xargs -n 1 ncdump -h |
        sed -nE 's/^\s(double|int) (\w+).*/\2/p; s/^\s+:(\w+) =.*/\1/p' |
        sed -E 's/^(field|static|(heat|stress)(_base)?|light[0-9]+)_(node|triangle|point|ellipses|absorber)/\4/
                s/^light[0-9]+_(.*)[0-9]$/lightN_\1M/; s/^unit_(rise|heat_|s)/\1/' |
        grep -vE '^(param|along|device|source)_' >names
    while read -r name; do
        grep -qw -- "$name" "$ROOT/man/wg-record.5" || echo "$name"
    done <names >missing
    cat missing
    [ -s names ] && [ ! -s missing ]
}

@test "a rerun gives the same bytes, wherever they go" {
    fixtures
    wg-mesh small.wg -q | cmp - mesh.nc
    wg-modes -q -n 2 --order 3 -o modes.nc <mesh.nc
    wg-modes -q -n 2 --order 3 <mesh.nc | cmp - modes.nc
}

@test "-o with %d writes a file for each record, and cat joins them again" {
    fixtures
    wg-bias meshes.nc -o 'w-%02d.nc'
    [ "$(echo w-*)" = 'w-00.nc w-01.nc w-02.nc w-03.nc w-04.nc w-05.nc' ]
    ncdump -h w-04.nc | grep ':section = 1 ;'
    wg-bias meshes.nc | wg-table >whole.tsv
    cat w-*.nc | wg-table | cmp - whole.tsv
    wg-table w-*.nc | cmp - whole.tsv
}

@test "foreign and wrong-stage input names the tool to run first" {
    fixtures
    for tool in wg-bias wg-modes 'wg-pert -e "vary W"' wg-lsbr wg-evolve wg-table; do
        refuses 1 'strip.wg: not a record; run wg-mesh first' "$tool strip.wg"
    done
    for tool in 'wg-pert -e "vary W"' wg-lsbr wg-evolve 'wg-table --view modes'; do
        refuses 1 'no modes; run wg-modes first' "$tool mesh.nc"
    done
    refuses 1 'run wg-evolve first' 'wg-table --view device mesh.nc'
    refuses 1 'no records; run wg-mesh first' 'wg-modes </dev/null'
    refuses 1 'this is a record, not text' 'wg-mesh mesh.nc'
    echo 'netcdf other { variables: int a ; data: a = 1 ; }' | ncgen -o other.nc
    refuses 1 'not a waveguide record; run wg-mesh first' 'wg-table other.nc'
    edited mesh.nc 's/format_version = 1/format_version = 2/'
    refuses 1 'upgrade the tools' 'wg-table edited.nc'
}

@test "a stream cut at any byte is noticed" {
    fixtures
    wg-mesh small.wg -D W=0.4,0.5 -o two.nc
    "$BUILT/tests/stream_cuts" two.nc
    refuses 1 'record 0 is cut short (truncated); make it again, starting with wg-mesh' \
        'head -c 1000 two.nc | wg-modes'
    head -c -1 two.nc >cut.nc
    refuses 1 'record 1 is cut short' 'wg-table cut.nc -o table.tsv'
    [ ! -e table.tsv ]
    nccopy -k nc4 mesh.nc four.nc
    refuses 1 'cut short' 'head -c -100 four.nc | wg-table'
}

@test "a stream short of a section is noticed" {
    fixtures
    nccopy meshes.nc first.nc
    refuses 1 'cut short after record 0' 'wg-table first.nc'
    refuses 1 'a section is missing before record 1' 'cat first.nc meshes.nc | wg-table'
    refuses 1 'case 0 lacks its section 1' 'wg-lsbr part-0.nc'
    refuses 1 'case 0 lacks its section 0' 'wg-evolve <part-1.nc'
    wg-lsbr -q part-1.nc part-0.nc | wg-table >reversed.tsv
    [ "$(rows reversed.tsv)" = 4 ]
}

@test "sizes and indices are checked before use" {
    fixtures
    edited mesh.nc '/^ triangle_nodes =/ { n; s/[0-9]*,$/99999,/ }'
    refuses 1 'triangle 0 has an index out of range' 'wg-modes edited.nc'
    edited mesh.nc 's/^ triangle_region = [0-9]*/ triangle_region = 7/'
    refuses 1 'index out of range' 'wg-bias edited.nc'
    edited mesh.nc 's/^ node_x = [^,]*/ node_x = NaN/'
    refuses 1 'out of range' 'wg-modes edited.nc'
    edited mesh.nc 's/node_y/height/g'
    refuses 1 "'node_y' is missing" 'wg-modes edited.nc'
    edited part-0.nc 's/^ field_triangle_degree = [0-9]*/ field_triangle_degree = 9/'
    refuses 1 'points do not match its triangles' 'wg-table --view field edited.nc'
    for name in wavelength param_W; do
        edited mesh.nc "s/^ $name = .*/ $name = 0.7 ;/"
        refuses 1 'differ from those of its source' 'wg-modes edited.nc'
    done
}

@test "a record that nccopy saved again is read, in every format" {
    fixtures
    for kind in classic cdf5 nc7 'nc4 -d 5'; do
        # shellcheck disable=SC2086 # the last kind has a flag
        nccopy -k $kind part-1.nc copy.nc
        like_part copy.nc
    done
    nccopy -k nc4 mesh.nc four.nc
    cat four.nc mesh.nc <(head -c 999 /dev/zero) four.nc | wg-table >three.tsv
    [ "$(rows three.tsv)" = 3 ]
}

@test "a record that xarray saved again is read, or refused if it would be misread" {
    fixtures
    /usr/bin/python3 - <<'END'
import xarray

record = xarray.load_dataset("part-1.nc")
record.to_netcdf("packed.nc", encoding={"neff": {"dtype": "i2", "scale_factor": 1e-3, "_FillValue": -1}})
record.transpose().to_netcdf("transposed.nc")
record.to_netcdf("unlimited.nc", format="NETCDF3_64BIT", unlimited_dims=["run"])
record.assign(note=("line", ["a", "b"]), count=2**40).assign_attrs(tags=["c", "d"]).to_netcdf("added.nc")
mesh = xarray.load_dataset("mesh.nc")
for axis in range(3):
    mesh.permittivity[:, axis, axis, 0] = 4
mesh.to_netcdf("uniform.nc")
END
    like_part unlimited.nc
    like_part added.nc
    refuses 1 "'neff' is packed" 'wg-table packed.nc'
    refuses 1 'is transposed' 'wg-table transposed.nc'
    # An edited permittivity wins: this is the first mode of a filled metal box 1 um wide.
    wg-modes -n 1 uniform.nc | wg-table >uniform.tsv
    expect uniform.tsv neff 1e-6 'sqrt(4 - (1.55 / 2)^2)'
}

@test "the manual's Python example reads the index and the field" {
    wg-mesh strip.wg -D W=0.4,0.5 | wg-modes -n 1 --tol 1e-3 -o w-%d.nc
    sed -n '/^import glob/,/^\.Ed/p' "$ROOT/man/wg-record.5" | sed '$d' >example.py
    { echo W neff x && /usr/bin/python3 example.py; } | tr ' ' '\t' >python.tsv
    wg-table w-*.nc >table.tsv
    expect python.tsv W 1e-12 0.4 0.5
    expect python.tsv neff 1e-10 "$(cell table.tsv neff 0)" "$(cell table.tsv neff 1)"
    # Hy peaks in the middle of the core.
    expect python.tsv x 0.04 0 0
}

@test "a carriage return within a statement of a record's source is a space" {
    fixtures
    edited mesh.nc 's/n=2.2 static/n=2.2\\rstatic/'
    wg-modes -n 1 edited.nc | wg-table >edited.tsv
    wg-modes -n 1 mesh.nc | wg-table | cmp - edited.tsv
}

@test "a value that another program masks is nan" {
    fixtures
    wg-modes -q -n 2 --order 2 mesh.nc -o modes.nc
    wg-table modes.nc >before.tsv
    cp modes.nc masked.nc
    /usr/bin/python3 - <<'END'
import netCDF4, numpy
with netCDF4.Dataset("masked.nc", "a") as record:
    record["ng"][0] = numpy.ma.masked
    record["aeff"].missing_value = -1.0
    record["aeff"][1] = numpy.ma.masked
END
    wg-lsbr -q masked.nc masked.nc -o passed.nc
    for file in masked.nc passed.nc; do
        wg-table $file --view modes >after.tsv
        [ "$(cell after.tsv ng 0) $(cell after.tsv aeff 1)" = 'nan nan' ]
        near "$(cell after.tsv ng 1)" "$(cell before.tsv ng 1)" 0
    done
    edited mesh.nc '/^ triangle_nodes =/{n;s/[0-9][0-9]*/_/}'
    refuses 1 damaged 'wg-modes edited.nc'
}
