package dev.tailcut.live.proxy.http;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.LastHttpContent;
import org.jspecify.annotations.Nullable;

/**
 * Writes HTTP/1.1 messages whose fields a decoder has checked. A head and small parts wait for what follows them, or
 * for a flush, so that a small message is one buffer and one plain write. Netty's encoders make several, at a cost that
 * shows.
 */
abstract class MessageEncoder<H extends HttpMessage> extends ChannelOutboundHandlerAdapter {
    private final Class<H> headType;
    private final JoinedWrites joined = new JoinedWrites();
    private @Nullable H heldHead;
    private boolean bodiless;
    private boolean chunked;

    MessageEncoder(Class<H> headType) {
        this.headType = headType;
    }

    /** Adds the request line or the status line, without its line ending. */
    abstract void addStartLine(Latin1Builder text, H head);

    /** Corrects the head's fields if need be. Returns false if the message has no body, whatever its fields say. */
    abstract boolean prepare(H head);

    /**
     * May frame a message by its length, when all of its body comes while its head is unsent. Returns true if it did,
     * so that the body is not chunked.
     */
    boolean reframe(H head, LastHttpContent body) {
        return false;
    }

    @Override
    public final void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        if (headType.isInstance(message)) {
            H head = headType.cast(message);
            bodiless = !prepare(head);
            chunked = !bodiless && head.headers().contains(HttpHeaderNames.TRANSFER_ENCODING);
            heldHead = head;
            promise.trySuccess();
        } else if (message instanceof HttpContent part) {
            writeContent(context, part, promise);
        } else {
            writeHeld(context, takeHead());
            context.write(message, promise);
        }
    }

    @Override
    public final void flush(ChannelHandlerContext context) {
        if (heldHead != null || !joined.isEmpty()) {
            writeHeld(context, takeHead());
        }
        context.flush();
    }

    @Override
    public final void handlerRemoved(ChannelHandlerContext context) {
        joined.take().release();
    }

    /** Writes what has been joined, with the text after it. */
    private void writeHeld(ChannelHandlerContext context, Latin1Builder text) {
        join(context, text, 0);
        if (!joined.isEmpty()) {
            context.write(joined.take());
        }
    }

    /** Adds the text to what has been joined, and expects so many more bytes. */
    private void join(ChannelHandlerContext context, Latin1Builder text, int more) {
        if (text.length() > 0) {
            text.appendTo(joined.buffer(context.alloc(), text.length() + more));
        }
    }

    private void writeContent(ChannelHandlerContext context, HttpContent part, ChannelPromise promise) {
        if (heldHead != null && part instanceof LastHttpContent whole && reframe(heldHead, whole)) {
            chunked = false;
        }
        int size = bodiless ? 0 : part.content().readableBytes();
        Latin1Builder before = takeHead();
        if (chunked && size > 0) {
            before.add(Integer.toHexString(size)).endLine();
        }
        if (size > JoinedWrites.MAX_PIECE_BYTES) {
            writeHeld(context, before);
            if (!chunked) {
                context.write(part.content(), promise);
                return;
            }
            context.write(part.content());
        } else {
            join(context, before, size);
            if (size > 0) {
                joined.buffer(context.alloc(), size).writeBytes(part.content(), size);
            }
            part.release();
        }
        if (chunked) {
            join(context, endOfChunk(part, size), 0);
        }
        if (part instanceof LastHttpContent || joined.isFull()) {
            context.write(joined.take(), promise);
        } else {
            promise.trySuccess();
        }
    }

    /** The text of the head that is waiting to be written, which is empty if none is. */
    private Latin1Builder takeHead() {
        Latin1Builder text = Latin1Builder.scratch();
        if (heldHead != null) {
            addStartLine(text, heldHead);
            addFields(text.endLine(), heldHead.headers());
            heldHead = null;
        }
        return text;
    }

    private static Latin1Builder endOfChunk(HttpContent part, int size) {
        Latin1Builder text = Latin1Builder.scratch();
        if (size > 0) {
            text.endLine();
        }
        if (part instanceof LastHttpContent last) {
            addFields(text.add('0').endLine(), last.trailingHeaders());
        }
        return text;
    }

    private static void addFields(Latin1Builder text, HttpHeaders fields) {
        for (var all = fields.iteratorCharSequence(); all.hasNext(); ) {
            var field = all.next();
            text.add(field.getKey()).add(':').add(' ').add(field.getValue()).endLine();
        }
        text.endLine();
    }
}
