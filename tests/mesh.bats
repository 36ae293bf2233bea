#!/usr/bin/env bats
# The meshes of wg-mesh: areas against closed forms, and triangles against the shapes themselves.

load helpers
load solver

# meshed STATEMENT...: meshes a section of the materials a and b with no warning, checks that every
# triangle lies in its region, and leaves the mesh view in mesh.tsv.
meshed() {
    section shapes.wg 'material a n=2' 'material b n=3' "$@"
    "$BUILT/tests/painting" shapes.wg 2>warnings
    [ ! -s warnings ]
    wg-mesh shapes.wg | wg-table >mesh.tsv
}

# drawn VERSION [FLAG]...: has Gmsh mesh drawing.geo into drawing.msh.
drawn() {
    gmsh -v 1 -2 -format "msh$1" "${@:2}" drawing.geo -o drawing.msh
}

draw_strip() {
    cat >drawing.geo <<'END'
SetFactory("OpenCASCADE");
Rectangle(1) = {-0.25, -0.11, 0, 0.5, 0.22};
Rectangle(2) = {-0.5, -0.4, 0, 1, 0.8};
BooleanDifference(3) = {Surface{2}; Delete;}{Surface{1};};
Physical Surface("silicon") = {1};
Physical Surface("oxide") = {3};
Mesh.MeshSizeMin = 0.25;
END
    section drawn.wg 'material silicon n=3.476' 'material oxide n=1.444' 'mesh drawing.msh'
}

draw_fibre() {
    cat >drawing.geo <<'END'
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 0.6};
Disk(2) = {0, 0, 0, 1};
BooleanDifference(3) = {Surface{2}; Delete;}{Surface{1};};
Physical Surface("core") = {1};
Physical Surface("air") = {3};
Mesh.MeshSizeMin = 0.35;
END
    section drawn.wg 'material core n=1.444' 'mesh drawing.msh'
}

@test "shapes may share a side, part of one, or a corner" {
    meshed 'rect a x=0:1 y=0:1' 'rect b x=1:2 y=0:1' 'rect b x=0.3:0.6 y=1:1.5' 'rect a x=2:3 y=1:2'
    expect mesh.tsv area_a 1e-11 2
    expect mesh.tsv area_b 1e-11 1.15
}

@test "later shapes are painted over earlier ones" {
    meshed 'rect b x=0.1:0.2 y=0.1:0.2' 'rect a x=0:1 y=0:1' 'rect b x=0.5:1.5 y=0.5:1.5' \
        'circle air at=1.5,1.5 r=0.4'
    expect mesh.tsv area_a 1e-11 0.75
    expect mesh.tsv area_b 1e-11 '1 - pi * 0.04'
}

@test "sides that miss by 1e-9 either way give the mesh of sides that meet" {
    meshed 'rect a x=0:1 y=0:1.5' 'rect b x=1:2 y=0:1'
    local triangles miss
    triangles=$(cell mesh.tsv triangles)
    for miss in 1e-9 -1e-9; do
        meshed 'rect a x=0:1 y=0:1.5' "rect b x=1+($miss):2 y=$miss:1"
        expect mesh.tsv triangles 0 "$triangles"
        expect mesh.tsv area_b 1e-8 1
    done
}

@test "circles may touch a side or each other, or miss by 1e-9" {
    for miss in 0 1e-9 -1e-9; do
        meshed 'rect a x=-1:2 y=-1:0' "circle b at=0,0.5+($miss) r=0.5" \
            "circle b at=1+($miss),0.5 r=0.5" "circle air at=0,0.8+($miss) r=0.2"
        expect mesh.tsv area_a 1e-7 3
        expect mesh.tsv area_b 1e-7 'pi * 0.46'
    done
}

@test "a 1 nm layer is kept whole, at the cost of few triangles" {
    meshed 'rect a x=-2:2 y=0:0.5' 'rect b x=-3:3 y=0.5:0.501'
    expect mesh.tsv area_b 1e-12 0.006
    holds "$(cell mesh.tsv triangles) < 1000"
    meshed 'circle b at=0,0 r=1.001' 'circle a at=0,0 r=1'
    expect mesh.tsv area_b 1e-11 'pi * 0.002001'
    holds "$(cell mesh.tsv triangles) < 1000"
}

@test "a 1 nm layer moves a slab's modes as the closed form says" {
    section thin.wg 'material film n=2' 'material skin n=3.5' 'layer film y=0:0.5' \
        'layer skin y=0.5:0.501'
    as_slab thin.wg
}

@test "curved elements have the exact areas of circles, ellipses and their lenses" {
    meshed 'circle a at=0,0 r=1' 'circle b at=1,0 r=1'
    expect mesh.tsv area_a 1e-10 'pi / 3 + sqrt(3) / 2'
    expect mesh.tsv area_b 1e-10 pi
    meshed 'ellipse a at=0,0 rx=3 ry=0.2' 'rect b x=0:4 y=0:1'
    expect mesh.tsv area_a 1e-10 '0.75 * pi * 0.6'
}

@test "slanted walls are exact, overhanging ones too" {
    meshed 'trapezoid a x=0:2 y=0:1 left=45 right=120' 'polygon b 3,0 5,0 4,0.5 5,1 3,1'
    expect mesh.tsv area_a 1e-11 '1.5 + 0.5 / sqrt(3)'
    expect mesh.tsv area_b 1e-11 1.5
}

@test "a window cuts the shapes, and the mesh fills it" {
    meshed 'window x=0:20 y=-3:0.5' 'layer a y=-inf:0' 'circle b at=0,0 r=0.4'
    expect mesh.tsv area_b 1e-10 'pi * 0.08'
    expect mesh.tsv area_a 1e-9 '60 - pi * 0.04'
    expect mesh.tsv area_air 1e-9 '10 - pi * 0.04'
}

@test "a large fibre gets a narrow margin" {
    meshed 'circle a at=0,0 r=62.5'
    holds "$(cell mesh.tsv area_air) < 0.5 * $(cell mesh.tsv area_a)"
}

@test "a sweep of the wavelength or of an index keeps its mesh" {
    wg-mesh fibre.wg -D wavelength=0.8,1.55 -D n_core=1.4,3 -o 'case-%d.nc'
    for case in 0 1 2 3; do
        ncdump -v node_x,node_y,triangle_nodes case-$case.nc | sed -n '/^data:/,$p' >$case.txt
        cmp 0.txt $case.txt
    done
    [ "$(wc -l <0.txt)" -gt 30 ]
}

@test "seeded random sections mesh as they are painted" {
    for seed in $(seq 1 60); do
        "$BUILT/tests/random_section" "$seed" >"random-$seed.wg"
    done
    "$BUILT/tests/painting" random-*.wg
}

@test "Gmsh files of format 2.2 and 4.1, text or binary, give the strip's modes" {
    draw_strip
    for format in 22 '22 -bin' '41 -bin' 41; do
        # shellcheck disable=SC2086
        drawn $format
        wg-mesh drawn.wg | wg-table >mesh.tsv
        expect mesh.tsv area_silicon 1e-12 0.11
        expect mesh.tsv area_oxide 1e-12 0.69
    done
    modes drawn.wg -n 2
    matches 3e-7 2.44537908 1.7702595
}

@test "a round Gmsh mesh of second order keeps its arcs, and is open all round" {
    draw_fibre
    drawn 41 -order 2
    wg-mesh drawn.wg | wg-table >mesh.tsv
    expect mesh.tsv area_core 1e-9 'pi * 0.36'
    modes drawn.wg -n 2
    matches 1e-11 1.23313688613 1.23313688613
}

@test "a round Gmsh mesh with a metal wall has the modes of a circular pipe" {
    draw_fibre
    drawn 22 -order 2
    section pipe.wg 'material core n=1' 'mesh drawing.msh' 'boundary all=electric'
    modes pipe.wg -n 3
    # The first zeros of J1' and J0 give TE11 and TM01.
    local te11='sqrt(1 - (1.8411837813407 * 1.55 / (2 * pi))^2)'
    matches 1e-10 "$te11" "$te11" 'sqrt(1 - (2.4048255576958 * 1.55 / (2 * pi))^2)'
}

@test "a Gmsh file that cannot serve is refused with the cause" {
    draw_strip
    drawn 41
    section unknown.wg 'material silicon n=3.476' 'mesh drawing.msh'
    refuses 1 oxide 'wg-mesh unknown.wg'
    cat drawn.wg - <<<'rect silicon x=0:1 y=0:1' >both.wg
    refuses 1 'either a mesh or shapes' 'wg-mesh both.wg'
    cat drawn.wg - <<<'window x=0:1' >cut.wg
    refuses 1 'a window cannot cut it' 'wg-mesh cut.wg'
    truncate -s 1500 drawing.msh
    refuses 1 drawing.msh 'wg-mesh drawn.wg'
    echo 'Recombine Surface{1};' >>drawing.geo
    drawn 41
    refuses 1 'only triangles' 'wg-mesh drawn.wg'
}

# surfaces LINE...: meshes these lines of a drawing, in which surface 1 is a 3 by 2.4 rectangle.
surfaces() {
    printf '%s\n' 'SetFactory("OpenCASCADE");' 'Rectangle(1) = {-1.5, -1.2, 0, 3, 2.4};' "$@" >drawing.geo
    drawn 41
    section drawn.wg 'material silicon n=3.476' 'material oxide n=1.444' 'mesh drawing.msh'
    amended walled.wg drawn.wg 'boundary all=electric'
}

@test "surfaces that overlap are refused as such, walled or open" {
    local names='Physical Surface("silicon") = {2}; Physical Surface("oxide") = {1};' core
    for core in 'Rectangle(2) = {-0.25, -0.11, 0, 0.5, 0.22};' 'Disk(2) = {1.5, 0, 0, 0.3};' \
        'Rectangle(2) = {-1.5, -1.2, 0, 3, 2.4};'; do
        surfaces "$core" "$names"
        refuses 1 "' overlap at" 'wg-mesh walled.wg'
        refuses 1 "' overlap at" 'wg-mesh drawn.wg'
    done
    surfaces 'Physical Surface("silicon") = {1}; Physical Surface("oxide") = {1};'
    refuses 1 "surface 1 is in both 'silicon' and 'oxide'" 'wg-mesh drawn.wg'
    drawn 22
    refuses 1 'surfaces overlap' 'wg-mesh drawn.wg'
}

@test "surfaces that touch but share no nodes are refused as such, whether the nodes match or not" {
    local names='Physical Surface("silicon") = {4}; Physical Surface("oxide") = {3};'
    local hole='BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};'
    local core='= {-0.25, -0.11, 0, 0.5, 0.22};' finer
    for finer in '' 'MeshSize{PointsOf{Surface{4};}} = 0.07;'; do
        surfaces "Rectangle(2) $core" "$hole" "Rectangle(4) $core" "$finer" "$names"
        refuses 1 'touch but share no nodes at' 'wg-mesh walled.wg'
        refuses 1 'touch but share no nodes at' 'wg-mesh drawn.wg'
    done
    surfaces 'Rectangle(2) = {-0.3, 1.2 + 1e-7, 0, 0.5, 0.22};' \
        'Physical Surface("silicon") = {2}; Physical Surface("oxide") = {1};'
    refuses 1 'touch but share no nodes at' 'wg-mesh walled.wg'
}

@test "a hole is a conductor between walls, and is flagged in an open mesh" {
    surfaces 'Disk(2) = {0, 0, 0, 0.5};' 'BooleanFragments{Surface{1, 2}; Delete;}{}' \
        'Physical Surface("oxide") = {3};'
    run -0 wg-mesh walled.wg -o walled.nc
    [ -z "$output" ]
    run -0 wg-mesh drawn.wg -o open.nc
    [[ $output == *"warning: drawn.wg: the mesh has a hole, which is filled with 'oxide'"* ]]
}

@test "a reversed surface is read, and so are physical surfaces that share one entity" {
    draw_strip
    sed -i 's/("silicon") = {1}/("silicon") = {-1}/' drawing.geo
    for format in 41 22; do
        drawn $format
        wg-mesh drawn.wg | wg-table >mesh.tsv
        expect mesh.tsv area_silicon 1e-12 0.11
    done
    mv drawing.msh entities.msh
    for entity in 0 1; do
        awk -v entity=$entity '/^\$/ { elements = /^\$Elements/ } elements && NF > 5 { $5 = entity } 1' \
            entities.msh >drawing.msh
        run ! cmp -s entities.msh drawing.msh
        wg-mesh drawn.wg | wg-table >mesh.tsv
        expect mesh.tsv area_silicon 1e-12 0.11
        expect mesh.tsv area_oxide 1e-12 0.69
    done
}

@test "a surface with no name is refused with the cause" {
    surfaces 'Physical Surface(7) = {1};'
    refuses 1 'physical surface 7 has no name' 'wg-mesh drawn.wg'
    surfaces
    refuses 1 'in no physical surface' 'wg-mesh drawn.wg'
    drawn 22
    refuses 1 'in no physical surface' 'wg-mesh drawn.wg'
}

@test "a mesh in other units gets the guards that shapes get" {
    draw_strip
    drawn 41 -string 'Mesh.ScalingFactor = 1e3;'
    run -0 wg-mesh drawn.wg -o drawn.nc
    [[ $output == *'warning: drawn.wg: no surface of the mesh is thinner than 220;'* ]]
    drawn 41 -string 'Mesh.ScalingFactor = 1e-6;'
    refuses 1 'the mesh is only 1e-06 across' 'wg-mesh drawn.wg'
    drawn 41 -string 'Mesh.ScalingFactor = 1e6;'
    refuses 1 'over the limit of 100000' 'wg-mesh drawn.wg'
}

# squares COUNT: drawing.msh has a row of so many squares, of two triangles each.
squares() {
    awk -v n="$1" 'BEGIN {
        print "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 \"air\"\n$EndPhysicalNames"
        print "$Nodes\n" 2 * n + 2
        for (i = 0; i < 2 * n + 2; i++) print i + 1, int(i / 2) / 100, i % 2 / 100, 0
        print "$EndNodes\n$Elements\n" 2 * n
        for (i = 1; i <= 2 * n; i++) print i, 2, 2, 1, 1, i, i + 1, i + 2
        print "$EndElements" }' >drawing.msh
}

@test "a mesh beyond the limit of triangles is refused, and a false count costs no memory" {
    section drawn.wg 'mesh drawing.msh'
    squares 100001
    refuses 1 'more than the limit of 200000 triangles' 'ulimit -v 1500000; wg-mesh drawn.wg'
    squares 3
    sed -i 's/^8$/2000000000/' drawing.msh
    refuses 1 'Nodes declares 2000000000' 'ulimit -v 1500000; wg-mesh drawn.wg'
    draw_strip
    drawn 41 -bin
    local at
    at=$(grep -abo '^.Elements' drawing.msh | cut -d : -f 1)
    printf '\1' | dd of=drawing.msh bs=1 seek=$((at + 21)) conv=notrunc status=none
    refuses 1 'Elements declares 16777' 'wg-mesh drawn.wg'
}

@test "meshing leaves the home folder alone" {
    mkdir home
    HOME=$PWD/home XDG_CONFIG_HOME='' wg-mesh strip.wg -o strip.nc
    [ -z "$(ls -A home)" ]
}
