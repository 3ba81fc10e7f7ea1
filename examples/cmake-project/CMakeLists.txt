cmake_minimum_required(VERSION 3.25)
project(planner LANGUAGES CXX)

if(RESTOCK_SOURCE)
  add_subdirectory(${RESTOCK_SOURCE} restock)
else()
  find_package(restock REQUIRED)
endif()

add_executable(planner planner.cpp)
target_link_libraries(planner PRIVATE restock::restock)
