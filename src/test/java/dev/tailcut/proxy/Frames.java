package dev.tailcut.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2HeadersDecoder;
import io.netty.handler.codec.http2.Http2Exception;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** One end of an HTTP/2 connection, frame by frame, so that a test can play any ordering and any mistake. */
final class Frames {
    static final int DATA = 0;
    static final int HEADERS = 1;
    static final int RST_STREAM = 3;
    static final int SETTINGS = 4;
    static final int PING = 6;
    static final int GOAWAY = 7;
    static final int WINDOW_UPDATE = 8;
    private static final String PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

    /** The fields are written "name: value". */
    record Frame(int type, boolean ends, int stream, String payload, List<String> fields) {
        int errorCode() {
            return ByteBuffer.wrap(payload.getBytes(ISO_8859_1)).getInt(type == GOAWAY ? 4 : 0);
        }
    }

    final Wire wire;
    private final DefaultHttp2HeadersDecoder decoder = new DefaultHttp2HeadersDecoder(false, 1 << 20);

    private Frames(Wire wire) {
        this.wire = wire;
    }

    static Frames client(Wire wire) throws IOException {
        return new Frames(wire.send(PREFACE)).send(SETTINGS, 0, 0, "");
    }

    static Frames server(Wire wire, int maxStreams) throws IOException {
        assertThat(wire.readBytes(PREFACE.length())).isEqualTo(PREFACE);
        return new Frames(wire).send(SETTINGS, 0, 0, "\0\3" + word(maxStreams));
    }

    static String word(int value) {
        return new String(ByteBuffer.allocate(4).putInt(value).array(), ISO_8859_1);
    }

    Frames request(int stream, boolean ends, String method, String path, String... fields) throws IOException {
        var all = Stream.concat(
                Stream.of(":method: " + method, ":scheme: http", ":authority: site.test", ":path: " + path),
                Stream.of(fields));
        return headers(stream, ends, all.toArray(String[]::new));
    }

    Frames respond(int stream, String body) throws IOException {
        return headers(stream, false, ":status: 200").data(stream, true, body);
    }

    /** As literals, which HPACK lets through whatever they hold. Each is under 127 bytes. */
    Frames headers(int stream, boolean ends, String... fields) throws IOException {
        var block = new StringBuilder();
        for (String field : fields) {
            int colon = field.indexOf(": ");
            block.append('\0').append((char) colon).append(field, 0, colon);
            block.append((char) (field.length() - colon - 2)).append(field, colon + 2, field.length());
        }
        return send(HEADERS, ends ? 5 : 4, stream, block.toString());
    }

    Frames data(int stream, boolean ends, String text) throws IOException {
        return send(DATA, ends ? 1 : 0, stream, text);
    }

    Frames send(int type, int flags, int stream, String payload) throws IOException {
        wire.send(word(payload.length() << 8 | type) + (char) flags + word(stream) + payload);
        return this;
    }

    /** The next frame that is not housekeeping. */
    Frame read() throws IOException {
        while (true) {
            var head = ByteBuffer.wrap(wire.readBytes(9).getBytes(ISO_8859_1));
            int type = head.get(3);
            boolean flagged = (head.get(4) & 1) == 1;
            String payload = wire.readBytes(head.getInt(0) >>> 8);
            if (type == SETTINGS && !flagged) {
                send(SETTINGS, 1, 0, "");
            } else if (type != SETTINGS && type != WINDOW_UPDATE) {
                return new Frame(
                        type, flagged, head.getInt(5), payload, type == HEADERS ? fieldsOf(payload) : List.of());
            }
        }
    }

    /** A whole message: its fields, trailers included, and its body. */
    Frame readMessage() throws IOException {
        var fields = new ArrayList<String>();
        var body = new StringBuilder();
        Frame frame;
        do {
            frame = read();
            assertThat(frame.type()).as("%s", frame).isIn(HEADERS, DATA);
            fields.addAll(frame.fields());
            body.append(frame.type() == DATA ? frame.payload() : "");
        } while (!frame.ends());
        return new Frame(HEADERS, true, frame.stream(), body.toString(), fields);
    }

    private List<String> fieldsOf(String block) throws IOException {
        try {
            var fields = new ArrayList<String>();
            decoder.decodeHeaders(1, Unpooled.wrappedBuffer(block.getBytes(ISO_8859_1)))
                    .forEach(field -> fields.add(field.getKey() + ": " + field.getValue()));
            return fields;
        } catch (Http2Exception e) {
            throw new IOException(e);
        }
    }
}
