package av

// Tag returns a tag by FFmpeg's name for it, such as "track", or an empty text. Ogg keeps its tags with the stream.
func (f *File) Tag(name string) string {
	if value := entry(f.demuxer.metadata, name); value != "" {
		return value
	}
	return entry(f.Streams[0].st.metadata, name)
}
