# Builds first.c as C++ against an installed Equisel, shared and static.
cmake_minimum_required(VERSION 3.16)
project(first LANGUAGES CXX)

find_package(equisel 0.1 REQUIRED)
add_executable(first first.c)
target_link_libraries(first PRIVATE equisel::equisel)

add_executable(first_static first.c)
target_link_libraries(first_static PRIVATE equisel::static)

set_source_files_properties(first.c PROPERTIES LANGUAGE CXX)
