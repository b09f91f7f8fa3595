package dev.tailcut.live.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2HeadersDecoder;
import io.netty.handler.codec.http2.Http2Exception;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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
    private static final int FIRST_WINDOW = 65_535;
    private static final int MAX_FRAME = 16_384;
    private static final String PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

    /** The fields are written "name: value". */
    record Frame(int type, boolean ends, int stream, String payload, List<String> fields) {
        int errorCode() {
            return ByteBuffer.wrap(payload.getBytes(ISO_8859_1)).getInt(type == GOAWAY ? 4 : 0);
        }
    }

    interface Steps {
        Frames sendOn(Frames frames) throws IOException;
    }

    final Wire wire;
    private final DefaultHttp2HeadersDecoder decoder = new DefaultHttp2HeadersDecoder(false, 1 << 20);

    /** By how much the peer has widened each stream's window, in the frames read so far. */
    private final Map<Integer, Integer> widenedBy = new HashMap<>();

    private final StringBuilder unsent = new StringBuilder();
    private boolean gathering;

    private Frames(Wire wire) {
        this.wire = wire;
    }

    static Frames client(Wire wire) throws IOException {
        return new Frames(wire.send(PREFACE)).send(SETTINGS, 0, 0, "");
    }

    static Frames server(Wire wire, int maxStreams) throws IOException {
        return server(wire, "\0\3" + word(maxStreams));
    }

    static Frames server(Wire wire, String settings) throws IOException {
        assertThat(wire.readBytes(PREFACE.length())).isEqualTo(PREFACE);
        return new Frames(wire).send(SETTINGS, 0, 0, settings);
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
        unsent.append(word(payload.length() << 8 | type) + (char) flags + word(stream) + payload);
        return gathering ? this : flush();
    }

    /** Sends the steps' frames together, so that no timer can fire between them. */
    Frames inOneWrite(Steps steps) throws IOException {
        gathering = true;
        steps.sendOn(this);
        gathering = false;
        return flush();
    }

    private Frames flush() throws IOException {
        wire.send(unsent.toString());
        unsent.setLength(0);
        return this;
    }

    /** The next frame that is not housekeeping. */
    Frame read() throws IOException {
        Frame frame = readAny();
        while (frame.type() == SETTINGS || frame.type() == WINDOW_UPDATE) {
            frame = readAny();
        }
        return frame;
    }

    Frame readAny() throws IOException {
        var head = ByteBuffer.wrap(wire.readBytes(9).getBytes(ISO_8859_1));
        int type = head.get(3);
        boolean flagged = (head.get(4) & 1) == 1;
        String payload = wire.readBytes(head.getInt(0) >>> 8);
        var frame = new Frame(type, flagged, head.getInt(5), payload, type == HEADERS ? fieldsOf(payload) : List.of());
        if (type == SETTINGS && !flagged) {
            send(SETTINGS, 1, 0, "");
        } else if (type == WINDOW_UPDATE) {
            widenedBy.merge(frame.stream(), frame.errorCode(), Integer::sum);
        }
        return frame;
    }

    /** Waits until the peer has read all that was sent. No other frame may be due. */
    void roundTrip() throws IOException {
        assertThat(send(PING, 0, 0, "12345678").read().type()).isEqualTo(PING);
    }

    /** All that may be sent on a stream so far, what has been sent included. */
    int credit(int stream) {
        return FIRST_WINDOW + widenedBy.getOrDefault(stream, 0);
    }

    /** Sends so many bytes of a body, in whole frames, and returns how many that was. */
    int fill(int stream, int most) throws IOException {
        String data = "x".repeat(MAX_FRAME);
        for (int i = 0; i < most / MAX_FRAME; i++) {
            data(stream, false, data);
        }
        return most - most % MAX_FRAME;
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
