package dev.tailcut.live.proxy.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.buffer.ByteBuf;
import io.netty.util.AsciiString;
import io.netty.util.concurrent.FastThreadLocal;
import java.util.Arrays;

/** Builds text for the wire in an array, a byte for each character. Direct buffers are slow to fill in small pieces. */
final class Latin1Builder {
    /** Enough for most heads. The array grows for the rest. */
    private static final int INITIAL_BYTES = 1024;

    private static final FastThreadLocal<Latin1Builder> OWN = new FastThreadLocal<>() {
        @Override
        protected Latin1Builder initialValue() {
            return new Latin1Builder();
        }
    };

    private byte[] bytes = new byte[INITIAL_BYTES];
    private int length;

    private Latin1Builder() {}

    /** This thread's builder, emptied. It is valid until the thread's next call. */
    static Latin1Builder scratch() {
        Latin1Builder own = OWN.get();
        own.length = 0;
        return own;
    }

    int length() {
        return length;
    }

    Latin1Builder add(AsciiString text) {
        return add(text.array(), text.arrayOffset(), text.length());
    }

    Latin1Builder add(CharSequence text) {
        return text instanceof AsciiString ascii ? add(ascii) : add(text.toString());
    }

    Latin1Builder add(String text) {
        byte[] encoded = text.getBytes(ISO_8859_1);
        return add(encoded, 0, encoded.length);
    }

    Latin1Builder add(char letter) {
        makeRoom(1);
        bytes[length++] = (byte) letter;
        return this;
    }

    Latin1Builder endLine() {
        return add('\r').add('\n');
    }

    void appendTo(ByteBuf buffer) {
        buffer.writeBytes(bytes, 0, length);
    }

    private Latin1Builder add(byte[] more, int offset, int count) {
        makeRoom(count);
        System.arraycopy(more, offset, bytes, length, count);
        length += count;
        return this;
    }

    private void makeRoom(int more) {
        if (length + more > bytes.length) {
            bytes = Arrays.copyOf(bytes, Math.max(length + more, 2 * bytes.length));
        }
    }
}
