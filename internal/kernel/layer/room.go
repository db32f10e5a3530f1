package layer

import "unsafe"

// Room lays values of a type side by side, in the order in which a scan walks them, so that the processor
// can fetch ahead. Go's heap would scatter them among the gaps that loading has left.
// A nil Room takes from the heap.
type Room struct {
	// shelves has a *shelf[T] for each type.
	shelves []interface{ isShelf() }
}

type shelf[T any] struct {
	free  []T
	taken int
}

func (*shelf[T]) isShelf() {}

// A shelf doubles, so that a small project wastes little, but by no more than so many octets.
const largestGrowth = 256 << 10

// Take returns count zero values, with no spare capacity through which to reach their neighbours.
// It never returns nil: an empty PDU is a sign of life, and nil is none.
func Take[T any](r *Room, count int) []T {
	if r == nil {
		return make([]T, count)
	}
	s := shelfOf[T](r)
	if count > len(s.free) || s.free == nil {
		var item T
		s.free = make([]T, max(count, min(s.taken, largestGrowth/int(unsafe.Sizeof(item)))))
	}
	items := s.free[:count:count]
	s.free, s.taken = s.free[count:], s.taken+count
	return items
}

// Put returns a copy of the value in the room.
func Put[T any](r *Room, value T) *T {
	place := &Take[T](r, 1)[0]
	*place = value
	return place
}

func shelfOf[T any](r *Room) *shelf[T] {
	for _, s := range r.shelves {
		if own, ok := s.(*shelf[T]); ok {
			return own
		}
	}
	s := new(shelf[T])
	r.shelves = append(r.shelves, s)
	return s
}
