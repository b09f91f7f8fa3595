# Edit this while Compose runs, and watch the dashboards follow.
listen: ":8080"
admin: ":9901"
slots: 1
backends:
  - http://backends:9001
  - http://backends:9002
  - http://backends:9003
  - http://backends:9004
  - http://backends:9005
  - http://backends:9006
  - http://backends:9007
  - http://backends:9008
