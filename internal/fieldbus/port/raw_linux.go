package port

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const (
	receiveBuffer = 1 << 20
	// queuePriority puts our frames ahead of ordinary traffic in the interface's queue.
	queuePriority = 6
)

// filter returns the program that passes the protocol's frames. Each match jumps to the last but one instruction.
func (p *Protocol) filter() []unix.SockFilter {
	rest := []unix.SockFilter{{Code: unix.BPF_JMP | unix.BPF_JA, K: 1}}
	if p.RPC {
		rest = []unix.SockFilter{
			{Code: unix.BPF_JMP | unix.BPF_JEQ, K: unix.ETH_P_IP, Jf: 6},
			{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS, K: 14 + 9},
			{Code: unix.BPF_JMP | unix.BPF_JEQ, K: unix.IPPROTO_UDP, Jf: 4},
			{Code: unix.BPF_LDX | unix.BPF_B | unix.BPF_MSH, K: 14},
			{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_IND, K: 14 + 8},
			{Code: unix.BPF_JMP | unix.BPF_JEQ, K: 4, Jf: 1}, // the RPC version
		}
	}
	program := []unix.SockFilter{{Code: unix.BPF_LD | unix.BPF_H | unix.BPF_ABS, K: 12}}
	for i, etherType := range p.EtherTypes {
		program = append(program, unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ, K: uint32(etherType), Jt: uint8(len(p.EtherTypes) - 1 - i + len(rest))})
	}
	return append(append(program, rest...), unix.SockFilter{Code: unix.BPF_RET, K: 0xFFFF}, unix.SockFilter{Code: unix.BPF_RET, K: 0})
}

// raw makes its system calls directly: Go's poller rounds waits to a millisecond, and its addresses are garbage.
type raw struct {
	fd, claim   int
	link        string
	promiscuous bool
	rebindAt    time.Duration
	frame       [2048]byte
}

func (r *raw) open(protocol *Protocol, link *net.Interface, promiscuous bool) error {
	// With protocol 0 nothing arrives until the socket has its filter and its interface.
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("%s on %s needs %s", protocol.Name, link.Name, capability("CAP_NET_RAW", "cap_net_raw"))
	}
	if err != nil {
		return fmt.Errorf("cannot open a raw socket: %w", err)
	}
	r.fd, r.claim, r.link, r.promiscuous = fd, -1, link.Name, promiscuous
	if protocol.Exclusive {
		if err := r.claimInterface(protocol); err != nil {
			r.close()
			return err
		}
	}
	filter := protocol.filter()
	err = errors.Join(
		unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, receiveBuffer),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_PRIORITY, queuePriority),
		r.bind(link),
	)
	if err != nil {
		r.close()
		return fmt.Errorf("cannot use %s: %w", link.Name, err)
	}
	return nil
}

// claimInterface binds an abstract name, on which nobody listens. Like the interface it belongs
// to the network namespace, and it ends with the process, however that ends.
func (r *raw) claimInterface(protocol *Protocol) (err error) {
	end := "master"
	if r.promiscuous {
		end = "simulator"
	}
	if r.claim, err = unix.Socket(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0); err == nil {
		err = unix.Bind(r.claim, &unix.SockaddrUnix{Name: fmt.Sprintf("@fplc/%s/%s/%s", protocol.Name, end, r.link)})
	}
	switch {
	case errors.Is(err, unix.EADDRINUSE):
		return fmt.Errorf("%s is %w as an %s %s; stop that one first ('ss -xap | grep @fplc' names it)", r.link, ErrTaken, protocol.Name, end)
	case err != nil:
		return fmt.Errorf("cannot reserve %s: %w", r.link, err)
	}
	return nil
}

func capability(name, grant string) string {
	program, err := os.Executable()
	if err != nil {
		program = "PROGRAM"
	}
	return fmt.Sprintf("the capability %s; grant it with 'sudo setcap %s+ep %s', with AmbientCapabilities=%[1]s in a systemd unit, "+
		"or with --cap-add=%[1]s to a container", name, grant, program)
}

func (r *raw) bind(link *net.Interface) error {
	all := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	if err := unix.Bind(r.fd, &unix.SockaddrLinklayer{Protocol: all, Ifindex: link.Index}); err != nil || !r.promiscuous {
		return err
	}
	return unix.SetsockoptPacketMreq(r.fd, unix.SOL_PACKET, unix.PACKET_ADD_MEMBERSHIP,
		&unix.PacketMreq{Ifindex: int32(link.Index), Type: unix.PACKET_MR_PROMISC})
}

func (r *raw) close() {
	unix.Close(r.fd)
	if r.claim >= 0 {
		unix.Close(r.claim)
	}
}

// Send transmits a frame, without waiting.
func (r *raw) Send(frame []byte) error {
	_, err := unix.Write(r.fd, frame)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, unix.ENXIO), errors.Is(err, unix.ENODEV):
		r.rebind()
		return fmt.Errorf("the interface %s is gone", r.link)
	case errors.Is(err, unix.ENETDOWN):
		return fmt.Errorf("the interface %s is down; 'ip link set %[1]s up' starts it", r.link)
	}
	return fmt.Errorf("cannot send on %s, which may have no link: %w", r.link, err)
}

// rebind follows an interface that has come back under its name, as a USB adapter does.
func (r *raw) rebind() {
	if now := Now(); now >= r.rebindAt {
		r.rebindAt = now + time.Second
		if link, err := findInterface(r.link); err == nil {
			_ = r.bind(link) // the next Send tells
		}
	}
}

// Read returns a waiting frame, which lasts until the next call, or nil. A fault of the interface shows in Send.
func (r *raw) Read() []byte {
	n, err := unix.Read(r.fd, r.frame[:])
	if err != nil {
		return nil
	}
	return r.frame[:n]
}

// Wait returns when a frame is there or the time is reached, and now and then earlier.
func (r *raw) Wait(until time.Duration) {
	timeout := unix.NsecToTimespec(int64(max(until-Now(), 0)))
	_, _ = unix.Ppoll([]unix.PollFd{{Fd: int32(r.fd), Events: unix.POLLIN}}, &timeout, nil)
}

// prepareThread asks for exact wake-ups, and returns the thread's id.
func prepareThread() int {
	_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0) // without it, wake-ups are 50 µs later
	return unix.Gettid()
}

func setPriority(thread, priority int) error {
	attributes := unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: uint32(priority), Flags: unix.SCHED_FLAG_RESET_ON_FORK}
	err := unix.SchedSetAttr(thread, &attributes, 0)
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("option priority needs %s", capability("CAP_SYS_NICE", "cap_net_raw,cap_sys_nice"))
	}
	return err
}
