set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
add_library(pct_proto STATIC)
foreach(name messages events)
  add_custom_command(
    OUTPUT ${generated}/proto/${name}.pb-c.c ${generated}/proto/${name}.pb-c.h
    COMMAND ${PROTOC_C} --c_out=${generated} --proto_path=${PROJECT_SOURCE_DIR} proto/${name}.proto
    DEPENDS ${name}.proto
    VERBATIM)
  target_sources(pct_proto PRIVATE ${generated}/proto/${name}.pb-c.c)
endforeach()
target_include_directories(pct_proto SYSTEM PUBLIC ${generated})
target_link_libraries(pct_proto PUBLIC found::protobuf-c)
