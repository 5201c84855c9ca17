// Included before the C that mypyc generates.
//
// mypyc frees every object under Python's "trashcan", which puts off a deallocation that is nested too deep
// by writing to the object's cycle-collector header. An acyclic class has no such header, so the write would
// corrupt the object before it in memory. Those classes go without the trashcan.

#include "CPy.h"

#undef CPy_TRASHCAN_BEGIN
#ifdef Py_TRASHCAN_BEGIN_CONDITION
#define CPy_TRASHCAN_BEGIN(op, dealloc) \
    Py_TRASHCAN_BEGIN_CONDITION(op, PyType_IS_GC(Py_TYPE(op)) && Py_TYPE(op)->tp_dealloc == (destructor)dealloc)
#else
#define CPy_TRASHCAN_BEGIN(op, dealloc) \
    Py_TRASHCAN_BEGIN(op, (PyType_IS_GC(Py_TYPE(op)) ? (destructor)dealloc : NULL))
#endif
