# The net's loops are worth vectorising; it reads no errno.
set_source_files_properties(${PROJECT_SOURCE_DIR}/src/life/net.c ${PROJECT_SOURCE_DIR}/src/life/matrix.c
                            PROPERTIES COMPILE_OPTIONS "-O3;-fno-math-errno")
