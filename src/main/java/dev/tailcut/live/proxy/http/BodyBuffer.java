package dev.tailcut.live.proxy.http;

import dev.tailcut.live.net.BufferMemory;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.LastHttpContent;
import org.jspecify.annotations.Nullable;

/** A body, or the start of one, held in memory. It is copied, since a tiny part can pin a whole read buffer. */
public final class BodyBuffer {
    /** A buffer grows by doubling, so it is charged for twice what it holds. */
    private static final int MOST_ROOM_A_BYTE = 2;

    private int limit;
    private @Nullable ByteBuf bytes;
    private HttpHeaders trailers = EmptyHttpHeaders.INSTANCE;
    private boolean whole;

    public BodyBuffer(int limit) {
        this.limit = limit;
    }

    public int size() {
        return bytes == null ? 0 : bytes.readableBytes();
    }

    /** Takes over the part's reference. */
    public void add(HttpContent part) {
        if (part.content().isReadable()) {
            if (bytes == null) {
                bytes = ByteBufAllocator.DEFAULT.buffer(part.content().readableBytes());
            }
            BufferMemory.charge((long) MOST_ROOM_A_BYTE * part.content().readableBytes());
            bytes.writeBytes(part.content());
        }
        if (part instanceof LastHttpContent last) {
            whole = true;
            trailers = last.trailingHeaders();
        }
        part.release();
    }

    public boolean isWhole() {
        return whole;
    }

    /** Whether reading from the source should pause. The buffer exceeds its limit by at most what was already read. */
    public boolean isOverLimit() {
        return size() > limit;
    }

    public void lowerLimitTo(int bytes) {
        limit = Math.min(limit, bytes);
    }

    /** What has been held, as one part with a reference and a reader index of its own. */
    public HttpContent replay() {
        ByteBuf view = bytes == null ? Unpooled.EMPTY_BUFFER : bytes.retainedDuplicate();
        return whole ? new DefaultLastHttpContent(view, trailers) : new DefaultHttpContent(view);
    }

    public void release() {
        if (bytes != null) {
            BufferMemory.charge((long) -MOST_ROOM_A_BYTE * size());
            bytes.release();
            bytes = null;
        }
    }
}
