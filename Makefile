build/libgstsoundstage.so: FORCE
	go build -buildmode=c-shared -o $@ ./plugin
FORCE:
