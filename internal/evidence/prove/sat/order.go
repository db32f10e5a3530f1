package sat

// order is a heap of the variables to decide, the most active first. It has those that
// the caller chose, and those that have had a part in a conflict since.
type order struct {
	heap    []int32
	entries []entry
	bump    float64
	round   uint32
}

type entry struct {
	activity float64
	// place is one more than the index in the heap, or 0.
	place int32
	// round is the last one in which the variable was a candidate.
	round uint32
}

func (o *order) grow() { o.entries = append(o.entries, entry{}) }

func (o *order) begin(choices []int) {
	for _, v := range o.heap {
		o.entries[v].place = 0
	}
	o.heap = o.heap[:0]
	o.round++
	for _, v := range choices {
		o.entries[v].round = o.round
		o.restore(v)
	}
}

// restore puts a candidate back.
func (o *order) restore(v int) {
	if e := &o.entries[v]; e.round == o.round && e.place == 0 && v != 0 {
		o.heap = append(o.heap, int32(v))
		o.rise(int32(v), len(o.heap))
	}
}

func (o *order) raise(v int) {
	e := &o.entries[v]
	if e.activity, e.round = e.activity+o.bump, o.round; e.place != 0 {
		o.rise(int32(v), int(e.place))
	}
}

// age makes the conflicts so far count less.
func (o *order) age() {
	const decay, ceiling = 0.95, 1e100
	if o.bump /= decay; o.bump > ceiling {
		o.bump /= ceiling
		for i := range o.entries {
			o.entries[i].activity /= ceiling
		}
	}
}

func (o *order) put(v int32, place int) { o.heap[place-1], o.entries[v].place = v, int32(place) }

func (o *order) activity(place int) float64 { return o.entries[o.heap[place-1]].activity }

func (o *order) rise(v int32, place int) {
	for ; place > 1 && o.activity(place/2) < o.entries[v].activity; place /= 2 {
		o.put(o.heap[place/2-1], place)
	}
	o.put(v, place)
}

// pop returns the most active variable, or 0.
func (o *order) pop() int {
	size := len(o.heap) - 1
	if size < 0 {
		return 0
	}
	top, last, place := o.heap[0], o.heap[size], 1
	for child := 2; child <= size; child = 2 * place {
		if child < size && o.activity(child+1) > o.activity(child) {
			child++
		}
		if o.activity(child) <= o.entries[last].activity {
			break
		}
		o.put(o.heap[child-1], place)
		place = child
	}
	o.put(last, place)
	o.heap, o.entries[top].place = o.heap[:size], 0
	return int(top)
}
