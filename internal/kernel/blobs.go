package kernel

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

// open returns the store of the connection with the index. It outlasts the connection's end.
func (b *blobs) open(index int, connection string, data []byte) *blobStore {
	if index < len(b.stores) {
		return b.stores[index]
	}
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

// BlobReader follows the devices' individual parameters.
type BlobReader struct {
	blobs *blobs
	saves uint64
	seen  []*[]byte
}

// NewBlobReader returns a reader for any one goroutine.
func (k *Kernel) NewBlobReader() BlobReader {
	return BlobReader{blobs: k.blobs, seen: make([]*[]byte, len(k.blobs.stores))}
}

// Read returns the blobs that changed since the last call, or all.
func (r *BlobReader) Read(all bool) (changed []supervise.Blob) {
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
