package sim

// memoryStore holds a simulated device's individual parameters, for as long as the device lasts.
type memoryStore struct{ blob []byte }

func (s *memoryStore) Load() []byte { return s.blob }

func (s *memoryStore) Save(blob []byte) bool {
	s.blob = append(s.blob[:0], blob...)
	return true
}
