package dev.slipring.cli.format;

import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.Message;
import java.io.IOException;
import java.time.Instant;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Writes each message as a JSON object on a line: its position, its tag, and its payload as text or in base64. */
final class JsonLinesWriter implements MessageWriter {
    static final String POSITION = "position";
    static final String TIME = "time";
    static final String TAG = "tag";
    static final String PAYLOAD = "payload";
    static final String BASE64 = "base64";

    private final JsonGenerator json;
    private final PayloadText text = new PayloadText();

    private final @Nullable LongSupplier clock;
    private long lastTime = -1;
    private String lastTimeText = "";

    private JsonLinesWriter(JsonGenerator json, @Nullable LongSupplier clock) {
        this.json = json;
        this.clock = clock;
    }

    static MessageWriter open(BlockOutput out, @Nullable LongSupplier clock) throws IOException {
        return new JsonLinesWriter(
                new JsonFactoryBuilder()
                        .rootValueSeparator("")
                        .characterEscapes(new AllControls())
                        .enable(JsonWriteFeature.COMBINE_UNICODE_SURROGATES_IN_UTF8)
                        .disable(StreamWriteFeature.FLUSH_PASSED_TO_STREAM)
                        .build()
                        .createGenerator(out),
                clock);
    }

    @Override
    public void write(Message message) throws IOException {
        text.load(message);
        json.writeStartObject();
        json.writeNumberField(POSITION, message.position());
        if (clock != null) {
            json.writeStringField(TIME, timeText(clock.getAsLong()));
        }
        json.writeNumberField(TAG, message.tag());
        if (text.decode()) {
            json.writeFieldName(PAYLOAD);
            json.writeString(text.chars.array(), 0, text.chars.limit());
        } else {
            json.writeFieldName(BASE64);
            json.writeBinary(text.bytes.array(), 0, text.bytes.limit());
        }
        json.writeEndObject();
        json.writeRaw('\n');
        json.flush();
    }

    private String timeText(long time) {
        if (time != lastTime) {
            lastTime = time;
            lastTimeText = Times.format(Instant.EPOCH.plusNanos(time));
        }
        return lastTimeText;
    }

    /** Also escapes the controls that JSON allows, so that a line is harmless on a terminal and stays one line. */
    private static final class AllControls extends CharacterEscapes {
        private static final long serialVersionUID = 1;
        private static final int DELETE = 0x7f;

        @Override
        public int[] getEscapeCodesForAscii() {
            int[] codes = standardAsciiEscapesForJSON();
            codes[DELETE] = ESCAPE_STANDARD;
            return codes;
        }

        @Override
        public @Nullable SerializableString getEscapeSequence(int c) {
            return Escapes.isControl((char) c) ? new SerializedString(Escapes.spell((char) c)) : null;
        }
    }
}
