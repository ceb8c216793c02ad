layout(location = 1) rayPayloadInEXT bool blocked;

void main() {
    blocked = false;
}
