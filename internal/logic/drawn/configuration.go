package drawn

import (
	"cmp"

	"github.com/fplc-runtime/fplc/internal/logic/source"
)

// Configuration collects the tasks and program instances of a file.
type Configuration struct {
	text     source.Draft
	programs int
}

// Task has its Interval and Priority as literals, which may be empty.
type Task struct {
	Name, Interval, Priority string
	Event                    bool
}

// AddTask adds a task.
func (c *Configuration) AddTask(s *Session, spot *source.Spot, task Task) {
	c.text.Write(spot, "TASK ")
	s.Name(&c.text, spot, task.Name)
	if c.text.Write(spot, "("); task.Event {
		c.text.Write(spot, "SINGLE := TRUE, ")
	}
	c.text.Write(spot, "INTERVAL := ")
	s.Expression(&c.text, spot, cmp.Or(task.Interval, "T#0s"))
	c.text.Write(spot, ", PRIORITY := ")
	s.Expression(&c.text, spot, cmp.Or(task.Priority, "0"))
	c.text.Write(spot, ");\n")
}

// AddProgram adds an instance. Its task may be empty.
func (c *Configuration) AddProgram(s *Session, spot *source.Spot, name, program, task string) {
	c.programs++
	c.text.Write(spot, "PROGRAM ")
	if s.Name(&c.text, spot, name); task != "" {
		c.text.Write(spot, " WITH ")
		s.Name(&c.text, spot, task)
	}
	c.text.Write(spot, " : ")
	s.Name(&c.text, spot, program)
	c.text.Write(spot, ";\n")
}

// Part returns nil if there is no instance. Editors save such a configuration with every project, and every library.
func (c *Configuration) Part(spot *source.Spot) *Part {
	if c.programs == 0 {
		return nil
	}
	part := &Part{}
	part.Text.Write(spot, "CONFIGURATION plc\n")
	part.Text.Append(&c.text)
	part.Text.Write(spot, "END_CONFIGURATION\n")
	return part
}
