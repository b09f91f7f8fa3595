package dev.tailcut.live.proxy.http;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponse;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the status of a gRPC-Web response, as its body goes by in parts of any size.
 *
 * <p>The body is a series of frames: a byte of flags, four of length, and the payload. The last frame holds the
 * trailers, as lines of HTTP/1.1. In the text form all of it is in base64, which may be padded wherever the server has
 * flushed. Nothing is kept but the start of one line. Trailers that are compressed are not read.
 */
public final class GrpcWebStatus {
    private static final String TEXT_TYPE = Grpc.WEB_TYPE + "-text";
    private static final int FRAME_HEAD_BYTES = 5;

    /** The flags of a frame of trailers that is not compressed. */
    private static final int TRAILERS = 0x80;

    private static final Pattern STATUS_LINE = Pattern.compile("(?i)grpc-status:\\s*(\\d{1,9})\\s*");

    /** A status line is far shorter than this, so the rest of a longer line is not needed. */
    private static final int MAX_LINE_CHARS = 64;

    private static final String BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

    /** The six bits that each byte stands for in base64, or -1. */
    private static final int[] SEXTETS =
            IntStream.range(0, 256).map(BASE64::indexOf).toArray();

    private final boolean text;
    private final StringBuilder line = new StringBuilder();

    /** Bits of base64 that make no whole byte yet, and their number. */
    private int bits;

    private int bitCount;

    /** The bytes of the current frame's head that have come. */
    private int headBytes;

    private int flags;
    private long payloadLeft;
    private int httpStatus = 200;

    private GrpcWebStatus(boolean text) {
        this.text = text;
    }

    /** A reader for the body of this response, or null if it is not gRPC-Web or is compressed as a whole. */
    public static @Nullable GrpcWebStatus of(HttpResponse head) {
        boolean readable = Grpc.hasType(head, Grpc.WEB_TYPE)
                && head.headers()
                        .get(HttpHeaderNames.CONTENT_ENCODING, "identity")
                        .equalsIgnoreCase("identity");
        return readable ? new GrpcWebStatus(Grpc.hasType(head, TEXT_TYPE)) : null;
    }

    /** The HTTP status that the call's status stands for, or 200 if none has come. */
    public int httpStatus() {
        return httpStatus;
    }

    /** Reads the next part of the body, and leaves the buffer as it is. */
    public void add(ByteBuf part) {
        int at = part.readerIndex();
        while (at < part.writerIndex()) {
            if (text) {
                addText(part.getUnsignedByte(at++));
            } else if (headBytes == FRAME_HEAD_BYTES && flags != TRAILERS) {
                int skipped = (int) Math.min(payloadLeft, part.writerIndex() - at);
                at += skipped;
                pass(skipped);
            } else {
                addByte(part.getUnsignedByte(at++));
            }
        }
    }

    private void addText(int character) {
        if (character == '=') {
            bitCount = 0;
        } else if (SEXTETS[character] >= 0) {
            bits = bits << 6 | SEXTETS[character];
            bitCount += 6;
            if (bitCount >= Byte.SIZE) {
                bitCount -= Byte.SIZE;
                addByte(bits >> bitCount & 0xff);
            }
        }
    }

    private void addByte(int value) {
        if (headBytes == FRAME_HEAD_BYTES) {
            if (flags == TRAILERS) {
                addToLine((char) value);
            }
            pass(1);
        } else if (headBytes++ == 0) {
            flags = value;
        } else {
            payloadLeft = payloadLeft << Byte.SIZE | value;
            pass(0);
        }
    }

    /** Counts bytes of the payload, and begins the next frame if this one is whole. */
    private void pass(int bytes) {
        payloadLeft -= bytes;
        if (headBytes == FRAME_HEAD_BYTES && payloadLeft == 0) {
            headBytes = 0;
        }
    }

    private void addToLine(char character) {
        if (line.length() < MAX_LINE_CHARS) {
            line.append(character);
        }
        // The last line need not end with a newline.
        if (character == '\n' || payloadLeft == 1) {
            Matcher status = STATUS_LINE.matcher(line);
            if (status.matches()) {
                httpStatus = Grpc.asHttpStatus(Integer.parseInt(status.group(1)));
            }
            line.setLength(0);
        }
    }
}
