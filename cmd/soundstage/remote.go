package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/gst-soundstage/soundstage/pipelines"
)

func addOSC(command *cobra.Command, address *string) {
	const usage = "Take OSC messages such as /headphones/yaw 90 on this UDP port, as `[HOST:]PORT`; without a host, only from this machine"
	command.Flags().Func("osc", usage, func(text string) error {
		*address = text
		return errors.Unwrap(pipelines.CheckOSC(text))
	})
}

func addHTTP(command *cobra.Command, address *string) {
	const usage = "Serve a page, JSON and metrics on this port, as `[HOST:]PORT`; with a host, it asks for a token that it prints"
	command.Flags().Func("http", usage, func(text string) error {
		*address = text
		return pipelines.CheckHTTP(text)
	})
}
