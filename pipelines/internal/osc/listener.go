package osc

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Address completes [HOST:]PORT. Only a host that is written out opens the port to other machines.
func Address(text string) (string, error) {
	hostAndPort := text
	if !strings.Contains(text, ":") {
		hostAndPort = ":" + text
	}
	host, port, splitErr := net.SplitHostPort(hostAndPort)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if splitErr != nil || portErr != nil || number == 0 {
		return "", fmt.Errorf("%q is not [HOST:]PORT, with a port from 1 to 65535", text)
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

// Listener receives packets, and never answers.
type Listener struct {
	socket net.PacketConn
	done   chan struct{}
}

// Listen calls handle for each message, and reject for each packet that is malformed or
// has a message that handle refuses. Both are called on one goroutine of the listener's own.
func Listen(address string, handle func(Message) error, reject func(error)) (*Listener, error) {
	socket, err := net.ListenPacket("udp", address)
	if err != nil {
		return nil, err
	}
	l := &Listener{socket, make(chan struct{})}
	go l.serve(handle, reject)
	return l, nil
}

func (l *Listener) serve(handle func(Message) error, reject func(error)) {
	defer close(l.done)
	packet := make([]byte, 1<<16) // the most that UDP carries
	for {
		size, _, err := l.socket.ReadFrom(packet)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		var messages []Message
		if err == nil {
			messages, err = Parse(packet[:size])
		}
		for _, m := range messages {
			err = cmp.Or(err, handle(m))
		}
		if err != nil {
			reject(err)
		}
	}
}

// Close returns once neither function is called any more.
func (l *Listener) Close() {
	_ = l.socket.Close() // nothing was written
	<-l.done
}
