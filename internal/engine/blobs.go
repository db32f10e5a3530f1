package engine

import (
	"slices"
	"sync/atomic"

	"github.com/fplc-runtime/fplc/supervise"
)

// blobs holds the devices' individual parameters, where both the scan and a feed can reach them.
type blobs struct {
	stores []*blobStore
	saves  atomic.Uint64
}

// blobStore is one connection's layer.Store.
type blobStore struct {
	connection string
	data       atomic.Pointer[[]byte]
	saves      *atomic.Uint64
}

func (b *blobs) open(connection string, data []byte) *blobStore {
	s := &blobStore{connection: connection, saves: &b.saves}
	s.data.Store(&data)
	b.stores = append(b.stores, s)
	return s
}

func (s *blobStore) Load() []byte { return *s.data.Load() }

// Save allocates, so that a reader's copy never changes. It happens when a device is commissioned.
func (s *blobStore) Save(blob []byte) bool {
	own := slices.Clone(blob)
	s.data.Store(&own)
	s.saves.Add(1)
	return true
}

type blobReader struct {
	blobs *blobs
	saves uint64
	seen  []*[]byte
}

func (b *blobs) newReader() blobReader {
	return blobReader{blobs: b, seen: make([]*[]byte, len(b.stores))}
}

// read returns the blobs that changed since the last call, or all.
func (r *blobReader) read(all bool) (changed []supervise.Blob) {
	saves := r.blobs.saves.Load()
	if saves == r.saves && !all {
		return nil
	}
	r.saves = saves
	for i, store := range r.blobs.stores {
		if data := store.data.Load(); len(*data) > 0 && (all || data != r.seen[i]) {
			r.seen[i] = data
			changed = append(changed, supervise.Blob{Connection: store.connection, Data: *data})
		}
	}
	return changed
}
