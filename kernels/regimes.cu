// The orbit algorithm. sweep/measure/rounds.py passes queues of orbits between its four stages.
#include "orbit/search.h"
#include "orbit/confirm.h"
#include "orbit/inspect.h"
#include "orbit/observe.h"

KERNEL(search)
KERNEL(confirm)
KERNEL(inspect)
KERNEL(observe)
